"""Guesses at the size of a search, from the program's text. They decide which engine is tried first, and no verdict."""

from collections.abc import Iterator
from functools import partial
from itertools import takewhile
from math import prod

from cka.programs.explore.interpreter.expressions import constant_of, fixed_cell, never_faults
from cka.programs.explore.interpreter.stores import conjuncts_of
from cka.programs.model.commands import Assignment, Type, Variable
from cka.programs.model.expressions import Comparison, Expression, Read
from cka.programs.model.program import Program, cell_count

_BEYOND_COUNTING = 64  # cells with several values
_SOON_TRIED = (
    256  # values of a cell. An equation with other cells may not spare the listing from trying them all
)


def start_count(program: Program, precondition: Expression | None) -> int:
    """How many stores must be tried to list the starts."""
    ranges = {
        program.offsets[variable.name] + index: variable.type
        for variable in program.variables
        if precondition is not None or variable.start is None
        for index in range(cell_count(variable))
    }
    for small, sign, large in _relations(program, precondition) if precondition is not None else ():
        below, above = (fixed_cell(program, x) if isinstance(x, Read) else None for x in (small, large))
        if sign == "==":
            for cell, other in (below, large), (above, small):
                if cell in ranges and (
                    constant_of(program, other) is not None or _value_count(ranges[cell]) <= _SOON_TRIED
                ):
                    del ranges[cell]
                    break
        elif below in ranges and (limit := constant_of(program, large)) is not None:
            ranges[below] = ranges[below]._replace(high=min(ranges[below].high, limit))
        elif above in ranges and (limit := constant_of(program, small)) is not None:
            ranges[above] = ranges[above]._replace(low=max(ranges[above].low, limit))
    return prod(sorted(map(_value_count, ranges.values()))[-_BEYOND_COUNTING:])


def _relations(program: Program, condition: Expression) -> Iterator[tuple[Expression, str, Expression]]:
    """Its equations and bounds, each with its smaller side first. One behind a possible fault spares no store."""
    for conjunct in takewhile(partial(never_faults, program), conjuncts_of(condition)):
        if isinstance(conjunct, Comparison):
            left, ((sign, right),) = conjunct
            if sign != "!=":
                yield (right, sign, left) if sign in (">", ">=") else (left, sign, right)


def choice_count(program: Program) -> int:
    """The most values that `any` gives one move to choose among."""

    def choices(effect: object) -> int:
        if not isinstance(effect, Assignment) or effect.value is not None:
            return 1
        declared = program.declarations[effect.target.variable]
        return _value_count(declared.type) if isinstance(declared, Variable) else 1

    commands = ([party.command for party in move.parties if party.command] for move in program.moves)
    return max(
        (prod(choices(item.effect) for each in own for item in each.items) for own in commands), default=1
    )


def widest_variable(program: Program) -> int:
    """Its number of values."""
    return max((_value_count(each.type) for each in program.variables), default=1)


def _value_count(of: Type) -> int:
    return max(1, of.high - of.low + 1)
