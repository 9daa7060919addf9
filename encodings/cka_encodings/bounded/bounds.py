"""Finds the bounds that a cell has at the start and never leaves, such as one from the precondition on an input.

Spacer would count its way up to them. A candidate that some move can break is dropped, until the rest are kept by
every move together (Flanagan and Leino's Houdini).
"""

from cka_encodings.bounded.encoding import Encoding
from cka_encodings.bounded.queries import Queries, Task
from cka_encodings.bounded.text import all_of, instance, negated
from cka_encodings.bounded.unrolling import Moves

_FEW_VALUES = 16  # a cell with no more is left to the other methods


def lasting_bounds(encoding: Encoding, assumed: str) -> Task[str]:
    """A template that holds in every reachable state, if `assumed` does."""
    moves, queries = Moves(encoding), Queries(encoding)
    source = moves.states[0]
    queries.solver.add(moves.begin(all_of([encoding.in_range, assumed])))
    starts = queries.flag(instance(encoding.start, source))
    bounds: dict[tuple[int, int], int] = {}  # a cell times its sign is at most this
    for cell, (low, high) in enumerate(encoding.system.cells):
        for sign, least, most in ((1, low, high), (-1, -high, -low)) if high - low >= _FEW_VALUES else ():
            bound = yield from _tightest(queries, starts, source, cell, sign, least, most)
            if bound < most:
                bounds[cell, sign] = bound
    queries.solver.add(moves.extend())
    target = moves.states[1]
    while True:
        guess = all_of(_at_most(encoding, cell, sign, bound) for (cell, sign), bound in bounds.items())
        if not (
            yield from queries.is_possible(
                all_of([instance(guess, source), negated(instance(guess, target))])
            )
        ):
            return guess
        state = queries.values(target)
        bounds = {
            (cell, sign): bound for (cell, sign), bound in bounds.items() if sign * state[cell] <= bound
        }


def _tightest(
    queries: Queries, starts: str, state: list[str], cell: int, sign: int, least: int, most: int
) -> Task[int]:
    """By bisection, which first tries whether the cell's own range is tight."""
    if (value := queries.encoding.system.start[cell]) is not None:
        return sign * value
    tried = most - 1
    while least < most:
        exceeds = negated(instance(_at_most(queries.encoding, cell, sign, tried), state))
        if (yield from queries.is_possible(all_of([starts, exceeds]))):
            least = sign * queries.values([state[cell]])[0]
        else:
            most = tried
        tried = (least + most) // 2
    return most


def _at_most(encoding: Encoding, cell: int, sign: int, bound: int) -> str:
    value, limit = f"s{cell}", encoding.sort.literal(sign * bound)
    return encoding.sort.apply("<=", *((value, limit) if sign > 0 else (limit, value)))
