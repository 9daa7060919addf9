"""A breadth-first search of a compiled system."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Graph(NamedTuple):
    """States are numbered breadth first. The edges of state i are those from `offsets[i]` to `offsets[i + 1]`."""

    starts: int  # how many there are. They come first
    offsets: NDArray[np.int64]
    targets: NDArray[np.int32]
    rules: NDArray[np.int32]
    parents: NDArray[np.int32]  # -1 for a start
    tests: NDArray[np.uint64]  # test i in bit i
    state: Callable[[int], tuple[int, ...]]
