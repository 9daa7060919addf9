"""Has Z3's engine for Horn clauses propose an invariant, which two plain queries then confirm."""

from collections.abc import Mapping

from cka_encodings.bounded.encoding import Encoding, Ending
from cka_encodings.bounded.facts import Facts
from cka_encodings.bounded.queries import FIRST_SECONDS, Proof, Queries, Task, answer_within
from cka_encodings.bounded.text import all_of, any_of, asserted, for_all, instance, negated
from cka_encodings.bounded.unrolling import Moves
from cka_encodings.solver import Solver

# Without these, the model may describe the predicate with quantifiers, or not at all.
_SETTINGS = {"fp.xform.slice": False, "fp.xform.inline_linear": False, "fp.xform.inline_eager": False}


def by_spacer(encoding: Encoding, goal: Mapping[Ending, str], known: Facts) -> Task[Proof | None]:
    """Gives nothing if Spacer finds a run to the goal, which is left to the bounded search."""
    seconds = 2 * FIRST_SECONDS
    while True:
        left = yield
        assumed = all_of([encoding.in_range, known.template])
        solver = Solver("HORN", **_SETTINGS)
        solver.add(_clauses(encoding, goal, assumed))
        answer = answer_within(solver, min(seconds, left))
        if answer == "sat":
            is_proof = yield from excludes(encoding, solver.definitions(), goal, assumed)
            return Proof("with an inductive invariant") if is_proof else None
        if answer == "unsat":
            return None
        seconds *= 2


def _invariant(state: list[str]) -> str:
    return f"(invariant {' '.join(state)})"


def _clauses(encoding: Encoding, goal: Mapping[Ending, str], assumed: str) -> str:
    source, target, choices = encoding.state(0), encoding.state(1), encoding.choices(0)
    inside = all_of([_invariant(source), instance(assumed, source)])

    def clause(premise: str, template: str, conclusion: str) -> str:
        body = all_of([premise, instance(template, source, choices)])
        return for_all([*source, *target, *choices], encoding.sort.name, f"(=> {body} {conclusion})")

    return f"(declare-fun invariant ({' '.join(encoding.sort.name for _ in source)}) Bool)\n" + asserted(
        clause("true", encoding.start, _invariant(source)),
        *(clause(inside, move, _invariant(target)) for move in encoding.moves(target)),
        *(clause(inside, template, "false") for template in goal.values() if template != "false"),
    )


def excludes(encoding: Encoding, definition: str, goal: Mapping[Ending, str], assumed: str) -> Task[bool]:
    """Whether the `invariant` so defined holds at the start, rules out the goal, and is kept by every move.

    `assumed` must be true of every reachable state.
    """
    if "(define-fun invariant " not in definition:
        return False
    moves, queries = Moves(encoding), Queries(encoding)
    source = moves.states[0]
    queries.solver.add(definition + moves.begin(assumed))
    misses_start = all_of([instance(encoding.start, source), negated(_invariant(source))])
    meets_goal = all_of([_invariant(source), queries.at(any_of(goal.values()), source)])
    if (yield from queries.is_possible(misses_start, meets_goal)):
        return False
    queries.solver.add(asserted(_invariant(source)) + moves.extend())
    return not (yield from queries.is_possible(negated(_invariant(moves.states[1]))))
