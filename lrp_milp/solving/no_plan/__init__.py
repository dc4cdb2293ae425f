"""What is said once it is proven that there is no plan: who and what conflict, and which changes give one."""

from ..run import Run
from .conflict import conflict_words, find_conflict
from .remedies import find_remedies, remedies_words

_MOST_SECONDS = 20.0
_CONFLICT_SHARE = 0.4


def explain(run: Run) -> None:
    """Each finding enters the run as it is made, so that an interruption loses none."""
    seconds, lines = min(_MOST_SECONDS, run.remaining), [run.reason or ""]
    whole = run.branch(run.instance, seconds)
    run.stage = "finding the conflict"
    conflict = run.details["conflict"] = find_conflict(whole.branch(run.instance, _CONFLICT_SHARE * seconds), lines[0])
    lines.append(conflict_words(run.instance, conflict))
    run.stage, run.reason = "finding a way out", "\n".join(lines)
    for remedies in find_remedies(whole, conflict):
        run.details["remedies"], run.reason = remedies, "\n".join([*lines, *remedies_words(remedies)])
