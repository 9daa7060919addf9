"""Amounts of fuel that grow with the claim."""

from typing import NamedTuple


class Budget(NamedTuple):
    """A fixed amount to search with, and more for each node, so that reading a large claim does not use it up."""

    fixed: int
    per_node: int = 0

    def given(self, nodes: int) -> int:
        return self.fixed + self.per_node * nodes
