"""The truth of a temporal formula on a run that ends in a loop, in Kleene's three-valued logic.

A finite run ends in a loop of one position at which every atom is unknown. If the formula is false even so, it is false
however the run goes on.
"""

from collections.abc import Callable, Sequence
from typing import assert_never

from cka.programs.model.formulas import Atom, Connective, Formula

FALSE, UNKNOWN, TRUE = -1, 0, 1  # so `not`, `and` and `or` are negation, minimum and maximum


def truth_values(formula: Formula, atom_values: Callable[[Atom], list[int]], loop: int) -> list[int]:
    """Its value at each position. The position `loop` follows the last."""
    if not isinstance(formula, Connective):
        return atom_values(formula)
    operands = [truth_values(operand, atom_values, loop) for operand in formula.operands]
    first, last = operands[0], operands[-1]
    match formula.operator:
        case "not":
            return _negated(first)
        case "and":
            return list(map(min, first, last))
        case "or":
            return list(map(max, first, last))
        case "->":
            return list(map(max, _negated(first), last))
        case "until":
            return _until(first, last, loop)
        case "eventually":
            return _until([TRUE] * len(first), first, loop)
        case "always":
            return _negated(_until([TRUE] * len(first), _negated(first), loop))
        case _:
            assert_never(formula.operator)


def _negated(values: Sequence[int]) -> list[int]:
    return [-value for value in values]


def _until(waiting: Sequence[int], goal: Sequence[int], loop: int) -> list[int]:
    """One pass backwards settles the start of the loop, from which the goal is within one round. A second does the rest."""
    values, following = [FALSE] * len(goal), FALSE
    for at in reversed([*range(len(goal)), *range(loop, len(goal))]):
        values[at] = following = max(goal[at], min(waiting[at], following))
    return values
