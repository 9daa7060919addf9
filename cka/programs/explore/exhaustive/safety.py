"""An observer for each property that a finite run refutes."""

from functools import cache

from cka.algebra.automata.subsets import Subsets
from cka.algebra.semantics.theories import has_only_words
from cka.core.terms import Term, action, sort_key
from cka.kernel.axioms import Theory
from cka.programs.explore.exhaustive.valuations import Valuations
from cka.programs.explore.exhaustive.walk import Edge, Moves, Node, Observer
from cka.programs.explore.interpreter import Interpreter
from cka.programs.explore.interpreter.steps import Steps
from cka.programs.model.formulas import Formula, Holds
from cka.programs.model.program import Program, State
from cka.programs.model.runs import Counterexample, Problem, Run


class Deadlocks(Observer):
    def __init__(self, interpreter: Interpreter) -> None:
        self._interpreter = interpreter

    def problem_at(self, node: Node, is_stuck: bool) -> Problem | None:
        return "deadlock" if is_stuck and not self._interpreter.has_ended(node[0]) else None


class Postcondition(Observer):
    def __init__(self, interpreter: Interpreter, after: Holds) -> None:
        self._interpreter, self._holds = interpreter, interpreter.test(after.expression)

    def problem_at(self, node: Node, is_stuck: bool) -> Problem | None:
        return (
            "postcondition" if self._interpreter.is_complete(node[0]) and not self._holds(node[0]) else None
        )


class Invariant(Observer):
    """It remembers which of the formula's actions has just happened.

    Of a formula that is no invariant, it only evaluates the tests, for their faults.
    """

    def __init__(self, interpreter: Interpreter, formula: Formula) -> None:
        self._valuations = Valuations(interpreter, formula)

    def edges(self, node: Node, successors: list[tuple[int, State]]) -> list[Edge]:
        if not self._valuations.has_invariant:
            return super().edges(node, successors)
        happened = self._valuations.after_move
        return [((move,), (target, happened[move])) for move, target in successors]

    def problem_at(self, node: Node, is_stuck: bool) -> Problem | None:
        tests, meets = self._valuations.of_state(node[0]), self._valuations.meets_invariant
        return None if meets(tests | node[1]) and (not is_stuck or meets(tests)) else "formula"

    def counterexample(self, problem: Problem, node: Node, run: Run) -> Counterexample:
        """The invariant may fail only once the last state repeats, with no action."""
        repeats = self._valuations.meets_invariant(self._valuations.of_state(node[0]) | node[1])
        return Counterexample(problem, run, loop=len(run.transitions) if repeats else None)


class ShownSteps(Observer):
    """It remembers where the shown steps have led in the subset automaton of a term."""

    def __init__(self, program: Program, term: Term, theory: Theory) -> None:
        self._moves = program.moves
        self._steps = None if has_only_words(theory) else Steps(program)
        self._allowed = Subsets(term, theory)
        self._begins_a_word = cache(self._allowed.begins_a_word)
        self._after = cache(self._subset_after)

    def edges(self, node: Node, successors: list[tuple[int, State]]) -> list[Edge]:
        state, subset = node
        found: list[tuple[Moves, State]] = [((move,), target) for move, target in successors]
        if self._steps:
            found += self._steps.wide(state)
        return [(moves, (target, self._after(subset, moves))) for moves, target in found]

    def problem_at(self, node: Node, is_stuck: bool) -> Problem | None:
        return None if self._begins_a_word(node[1]) else "follows"

    def _subset_after(self, subset: int, moves: Moves) -> int:
        parties = (party for each in moves if self._moves[each].shown for party in self._moves[each].parties)
        step = sorted((action(party.action) for party in parties if party.action), key=sort_key)
        return self._allowed.after(subset, tuple(step)) if step else subset
