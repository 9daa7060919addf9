"""k-induction over single moves.

Take a shortest run to the goal. Its states differ, and only the last is in the goal. If no k moves from any state can
end a run in that way, it has fewer than k moves, and the bounded search has looked at those.
"""

from collections.abc import Mapping

from cka_encodings.bounded.encoding import Encoding, Ending
from cka_encodings.bounded.facts import Facts
from cka_encodings.bounded.queries import Proof, Queries, Task
from cka_encodings.bounded.runs import StepSearch
from cka_encodings.bounded.text import all_equal, any_of, asserted, instance, negated
from cka_encodings.bounded.unrolling import Moves


def by_induction(
    encoding: Encoding, goal: Mapping[Ending, str], base: StepSearch, known: Facts
) -> Task[Proof]:
    """`base` is searching for the same goal. This starts again once more is `known`."""
    reached = any_of(goal.values())
    while True:
        invariant, moves, queries = known.template, Moves(encoding), Queries(encoding)
        queries.solver.add(moves.begin(encoding.in_range))
        while invariant == known.template:
            *earlier, last = moves.states
            differs = (negated(all_equal(state, last)) for state in earlier)
            queries.solver.add(asserted(instance(invariant, last), *differs))
            # Denying this for just some values of its choices assumes less than is true, which is sound.
            reached_here = queries.at(reached, last)
            if not (yield from queries.is_possible(reached_here)):
                return (yield from _base_case(base, moves.depth))
            queries.solver.add(asserted(negated(reached_here)) + moves.extend())


def _base_case(base: StepSearch, moves: int) -> Task[Proof]:
    while base.cleared < moves - 1:
        yield
    return Proof("with induction" if moves <= 1 else f"with induction over {moves} moves")
