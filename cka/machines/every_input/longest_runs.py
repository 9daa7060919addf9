"""How many steps a one-pass machine can take on inputs of a bounded length."""

from collections.abc import Sequence
from math import inf

from cka.core.fuel import Fuel
from cka.machines.semantics.one_pass.places import END, Transducer

_NODES_A_UNIT = 4


def most_steps(transducer: Transducer, longest: int, fuel: Fuel) -> Sequence[float]:
    """For each length up to the longest, a number that no run passes. The ranks must have been confirmed."""
    _, _, nodes, ranks = transducer
    if any(number not in ranks for number in range(len(nodes))):
        return [inf] * (longest + 1)
    order = sorted(range(len(nodes)), key=ranks.__getitem__)

    def from_each_node(after_a_char: list[int], after_the_end: list[int]) -> list[int]:
        fuel.burn(1 + len(nodes) // _NODES_A_UNIT)
        most = [0] * len(nodes)
        for number in order:
            node = nodes[number]
            ways = [move.steps + most[move.target] for move in node.moves]
            for char, moves in (node.waits or {}).items():
                later = after_the_end if char == END else after_a_char
                ways += [move.steps + later[move.target] for move in moves]
            most[number] = max(ways, default=0)
        return most

    table, by_length = [0] * len(nodes), []
    ended = from_each_node(table, table)
    for _ in range(longest + 1):  # the characters that are left
        table = from_each_node(table, ended)
        by_length.append(table[0])
    return by_length
