"""Which formulas cannot tell how many invisible moves lie between the visible ones.

Call a point of a run *main* if it is the start or follows a visible move. Any other point is an *echo* of the main point
before it: the tests have the same values there, and no action of the formula is true. A formula with no action has the same
value at both. With actions, `eventually F` can ignore the echoes if F is never true at an echo and false at its main point,
and `always F` can if F is never false at an echo and true at its main point. `until` needs both.
"""

from itertools import product

from cka.programs.model.formulas import Connective, Formula, Happened, atoms_of

_Values = frozenset[tuple[bool, bool]]  # those that a formula may have at a main point and at an echo of it
_SAME: _Values = frozenset([(False, False), (True, True)])
_FALLS, _RISES = (True, False), (False, True)


def ignores_invisible_moves(formula: Formula) -> bool:
    """Whether its value at each main point is sure to depend on the main points alone."""
    return _values(formula) is not None


def _values(formula: Formula) -> _Values | None:
    if not any(isinstance(atom, Happened) for atom in atoms_of(formula)):
        return _SAME
    if not isinstance(formula, Connective):
        return frozenset([(False, False), _FALLS])
    operands = [values for values in map(_values, formula.operands) if values is not None]
    if len(operands) < len(formula.operands):
        return None
    first, last = operands[0], operands[-1]
    match formula.operator:
        case "not":
            return frozenset((not main, not echo) for main, echo in first)
        case "and":
            return frozenset((a and c, b and d) for (a, b), (c, d) in product(first, last))
        case "or":
            return frozenset((a or c, b or d) for (a, b), (c, d) in product(first, last))
        case "->":
            return frozenset((c or not a, d or not b) for (a, b), (c, d) in product(first, last))
        case "eventually":
            return None if _RISES in first else _SAME | {_FALLS}
        case "always":
            return None if _FALLS in first else _SAME | {_RISES}
        case "until":
            return None if _FALLS in first or _RISES in last else _SAME | {_FALLS, _RISES}
