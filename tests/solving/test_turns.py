import pytest

from lrp_milp.solving.turns import TOWARD_A_PROOF, Turn


class FakeRun:
    tours, bound, cost, now = None, 900.0, 1000.0, 0.0

    @property
    def remaining(self):
        return 100 - self.now

    def clock(self):
        return self.now

    def prove(self, source, bound):
        self.bound = bound

    def is_over(self):
        return False


@pytest.mark.parametrize(
    ("early", "late", "now", "ends"),
    [(980, 981, 90, True), (980, 981, 80, False), (950, 990, 90, False), (997, 997.1, 90, False)],
    ids=["stalled", "too soon to tell", "closing fast", "little to gain"],
)
def test_a_proof_gives_way_to_the_search_only_when_it_is_out_of_reach(early, late, now, ends):
    turn = Turn(run := FakeRun(), TOWARD_A_PROOF)
    for run.now, bound in ((10, early), (now, late)):
        turn.prove("the route model", bound)
    assert turn.is_over() == ends
