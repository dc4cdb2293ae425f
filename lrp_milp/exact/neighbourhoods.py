"""What a walk remembers at each customer: at first its nearest few, then those to which the LP's walks come back."""

import threading
from functools import cached_property

import numpy as np

from .kernels.memories import Memories, remember_cycles, skip_remembered
from .network import Network
from .routes import Routes
from .tuning import Tuning

_LONGEST_CYCLE = 10


class Neighbourhoods:
    def __init__(self, network: Network, nearest: np.ndarray, tuning: Tuning) -> None:
        self.network, self.first, self.most = network, nearest[:, : tuning.first_memory], tuning.most_memory
        self._lock = threading.Lock()

    @cached_property
    def memories(self) -> Memories:
        size, count = self.first.shape
        neighbours, rank = np.pad(self.first, ((0, 0), (0, self.most - count))), np.full((size, size), -1, np.int8)
        np.put_along_axis(rank, self.first, np.arange(count, dtype=np.int8), axis=1)
        return Memories(neighbours, rank, np.full(size, count))

    def grow(self, used: Routes) -> None:
        with self._lock:
            remember_cycles(self.memories, used.paths, _LONGEST_CYCLE)

    def shortened(self, walks: Routes) -> Routes:
        """Without the visits that are now forbidden."""
        paths = walks.paths.copy()
        skip_remembered(self.memories, paths)
        return self.network.routes(walks.graphs, paths)
