"""The memory of a search: arrays that grow, whose addresses the machine code finds in its registers."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from cka_encodings.compiled.search_code import search_loop
from cka_encodings.compiled.search_registers import INSERT, NONE, REHASH, Registers

MOST_STATES = 2**31 - 1  # they are numbered in 32 bits
_FIRST_ROOM = 512
_FIRST_TABLE_SIZE = 1 << 12
_LARGE_BYTES = 1 << 26
_MOST_LOAD = 0.6
_MEMORY_SHARE = 0.95  # the process needs the rest
_CHUNK_BYTES = 1 << 24


class StoreFull(MemoryError):
    """Its argument says which limit was met, in words for the user."""


class Store:
    """Pages that have not been written take no memory, so spare room in an array is free.

    An array shrinks as it is copied to a larger one, so that there are never two copies.
    """

    def __init__(self, words: int, rules: int, keeps_graph: bool, megabytes: float) -> None:
        self.registers = Registers(words=words, keeps_graph=keeps_graph, problem_state=NONE, fault_state=NONE)
        self.arrays: dict[str, NDArray[Any]] = {}
        self._megabytes = megabytes
        self._by_state = {"states": np.dtype((np.uint64, (words,))), "parents": np.dtype(np.int32)}
        self._by_edge: dict[str, np.dtype[Any]] = {}
        if keeps_graph:
            self._by_state |= {"offsets": np.dtype(np.int64), "tests": np.dtype(np.uint64)}
            self._by_edge = dict.fromkeys(("edge_targets", "edge_rules"), np.dtype(np.int32))
        for name, kind in (self._by_state | self._by_edge).items():
            self._place(name, np.zeros(1, kind))
        self._place("ran", np.zeros(rules, np.uint8))
        self._place("table", np.zeros(0, np.uint64))
        self.widen_batch(_FIRST_ROOM)

    def add_starts(self, starts: NDArray[np.uint64]) -> None:
        registers = self.registers
        for first in range(0, len(starts), registers.room):
            part = starts[first : first + registers.room]
            self.reserve()
            self.arrays["batch_targets"][: len(part)] = part
            self.arrays["batch_rules"][:] = 0
            self.arrays["batch_sources"][:] = NONE
            registers.waiting = len(part)
            search_loop()(registers, INSERT)
        registers.level_end = registers.count

    def widen_batch(self, room: int) -> None:
        self.registers.room = room
        self._check_limits(self.arrays["table"].nbytes)
        kinds: dict[str, DTypeLike] = {
            "batch_targets": self._by_state["states"],
            "batch_rules": np.int32,
            "batch_sources": np.int32,
            "batch_hashes": np.uint64,
        }
        for name, kind in kinds.items():
            self._place(name, np.empty(room, kind))

    def reserve(self) -> None:
        """Makes room for at least one more batch. Raises `StoreFull`."""
        registers = self.registers
        self._check_limits(self.arrays["table"].nbytes)
        states, edges = registers.count + registers.room, registers.edges + registers.room
        while states > _MOST_LOAD * len(self.arrays["table"]):
            self._grow_table()
        for name in self._by_state:
            self._grow(name, states + 1, registers.count + 1)  # `offsets` has one more entry
        for name in self._by_edge:
            self._grow(name, edges, registers.edges)
        in_table = int(_MOST_LOAD * len(self.arrays["table"]))
        registers.capacity = min(len(self.arrays["states"]) - 1, in_table, MOST_STATES)
        registers.edge_capacity = len(self.arrays["edge_rules"]) if self._by_edge else registers.room

    def _place(self, name: str, array: NDArray[Any]) -> None:
        self.arrays[name] = array
        setattr(self.registers, name, array.ctypes.data)

    def _grow(self, name: str, needed: int, used: int) -> None:
        old = self.arrays[name]
        if needed > len(old):
            self._place(name, new := np.empty((_growth(old) * needed, *old.shape[1:]), old.dtype))
            for start, end in _drain(old, min(used, len(old))):
                new[start:end] = old[start:end]

    def _grow_table(self) -> None:
        registers, old = self.registers, self.arrays["table"]
        size = max(_growth(old) * len(old), _FIRST_TABLE_SIZE)
        self._check_limits(size * old.itemsize)
        self._place("table", np.zeros(size, np.uint64))
        registers.table_bits = size.bit_length() - 1
        for start, end in _drain(old, len(old)):
            registers.old_table, registers.old_size = old[start:].ctypes.data, end - start
            search_loop()(registers, REHASH)

    def _check_limits(self, table_bytes: int) -> None:
        registers = self.registers
        if registers.count + registers.room > MOST_STATES:
            raise StoreFull(f"a search can store at most {MOST_STATES:,} states")
        state_bytes = sum(kind.itemsize for kind in self._by_state.values())
        edge_bytes = sum(kind.itemsize for kind in self._by_edge.values())
        batch_bytes = registers.room * (8 * registers.words + 16)
        total = registers.count * state_bytes + registers.edges * edge_bytes + batch_bytes + table_bytes
        if total > _MEMORY_SHARE * self._megabytes * 2**20:
            raise StoreFull(f"the states do not fit in {self._megabytes:g} MB; --memory allows more")


def _growth(array: NDArray[Any]) -> int:
    return 4 if array.nbytes < _LARGE_BYTES else 2


def _drain(array: NDArray[Any], end: int) -> Iterator[tuple[int, int]]:
    """The bounds of chunks from the end down, each freed once it has been copied. No view may outlive its chunk."""
    while end:
        start = max(end - _CHUNK_BYTES // array.strides[0] - 1, 0)
        yield start, end
        array.resize((start, *array.shape[1:]), refcheck=False)
        end = start
