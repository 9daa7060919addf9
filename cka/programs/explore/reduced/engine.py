"""What the reduced graph must keep for each kind of claim, and why that is enough.

Every path of the graph is a run, so a counterexample is real. By `graph`, every run can be extended and reordered into a
path. That keeps the faults, the moves that ever happen, and the deadlocks, which have no extension. The rest need more.

`never blocks`. Every reachable state leads to a visited one, and so to a bottom component. So the claim holds if each
of those has a complete state. If one has none, each of its sets is widened by moves of which any way to completion needs
one. Such a way can then be reordered to start with an edge, and so on to its end. So if no edge is added, there is none.

Triples. A move is visible if it may write what the postcondition reads, or take a slot from a final place. A set with such a
move also has moves of which any way to a complete state that fails the postcondition needs one. So only invisible moves
are ever added to such a run, and after them it still ends in such a state. Likewise, some complete run is kept.

Invariants and `follows`. A move is visible if it may write what a test reads, or has an action that the claim sees. A set
with one has them all, so the reordering keeps the order of the visible moves. But it does not keep what comes between
them, so it cannot settle an invariant that holds in some state only because an action has just happened. Nor does it keep
steps, so for those all the shown actions must be in one thread.

Other formulas. A set with a visible move has every move, and so has some set on each cycle. These are Peled's ample sets,
which keep the visible moves of every maximal run, in their order. `stuttering` says for which formulas that is enough. Fair
runs are not kept, but what holds of all runs holds of the fair ones, and a run that stops, or that fails whatever comes
next, refutes both.
"""

from collections.abc import Iterator
from functools import partial
from typing import assert_never

from cka.algebra.semantics.theories import has_only_words
from cka.kernel.axioms import Theory
from cka.programs.explore import temporal
from cka.programs.explore.engines import Coverage, Progress, Property, Unsupported, states_text
from cka.programs.explore.exhaustive.safety import Deadlocks, Invariant, Postcondition, ShownSteps
from cka.programs.explore.exhaustive.valuations import invariant_of
from cka.programs.explore.exhaustive.walk import Observer, Walk
from cka.programs.explore.interpreter import Faulted, Interpreter
from cka.programs.explore.interpreter.stores import FaultyStore, stores_meeting
from cka.programs.explore.reduced.dependence import Dependence, Moves
from cka.programs.explore.reduced.footprints import reads_of
from cka.programs.explore.reduced.graph import Bottom, Node, ReducedGraph
from cka.programs.explore.reduced.stubborn import StubbornSets, Visibility
from cka.programs.explore.reduced.stuttering import ignores_invisible_moves
from cka.programs.explore.runs import StateCounter
from cka.programs.model.claims import Follows, HoareTriple, NeverBlocks, NeverDeadlocks, Satisfies
from cka.programs.model.formulas import Formula, Happened, Holds, atoms_of
from cka.programs.model.program import Program, State
from cka.programs.model.runs import Counterexample, Run

_ACTIONS = "partial-order reduction does not keep how long an action of this formula stays true"


def search(
    program: Program, query: Property, theory: Theory, progress: Progress, budget: int | None = None
) -> Counterexample | Coverage:
    """With a `budget` of states, it gives up once that is spent, unless the reduction pays.

    If one enabled move in k is taken, the budget stretches to k³ times as many states. Whether some run is complete is
    exact only for the claims that speak of complete runs.
    """
    found = _Search(program, query, theory, progress, budget).result()
    return found._replace(is_shortest=False) if isinstance(found, Counterexample) else found


class _Search:
    def __init__(
        self, program: Program, query: Property, theory: Theory, progress: Progress, budget: int | None
    ) -> None:
        self._program, self._query, self._theory = program, query, theory
        self._progress, self._budget = progress, budget
        self._interpreter, self._dependence = Interpreter(program), Dependence(program)
        self._actions = _moves_named(program, query.formula) if isinstance(query, Satisfies) else frozenset()
        self._is_temporal = isinstance(query, Satisfies) and invariant_of(query.formula) is None
        self._observer, visibility = self._observer_and_visibility()
        sets = StubbornSets(self._dependence, visibility)
        self._graph = ReducedGraph(self._interpreter, self._dependence, sets, self._is_temporal)

    def _observer_and_visibility(self) -> tuple[Observer, Visibility]:
        """The observer judges single states."""
        program, interpreter, dependence = self._program, self._interpreter, self._dependence
        match self._query:
            case NeverBlocks():
                return Observer(), Visibility()
            case NeverDeadlocks():
                return Deadlocks(interpreter), Visibility()
            case HoareTriple(after=after):
                return Postcondition(interpreter, after), _postcondition_visibility(dependence, after)
            case Follows():
                shown = frozenset(number for number, move in enumerate(program.moves) if move.shown)
                threads = {program.moves[number].parties[0].thread for number in shown}
                if len(threads) > 1 and not has_only_words(self._theory):
                    raise Unsupported("partial-order reduction does not keep steps of several shown actions")
                return Observer(), Visibility(shown, lambda _: shown)
            case Satisfies(formula):
                if self._is_temporal and not ignores_invisible_moves(formula):
                    raise Unsupported(_ACTIONS)
                tests = [atom.expression for atom in atoms_of(formula) if isinstance(atom, Holds)]
                cells = {cell for test in tests for cell in reads_of(program, test)}
                visible = dependence.writers(cells) | self._actions
                required = None if self._is_temporal else lambda _: visible
                return Invariant(interpreter, formula), Visibility(visible, required)
            case _:
                assert_never(self._query)

    def result(self) -> Counterexample | Coverage:
        query, graph = self._query, self._graph
        before = query.before if isinstance(query, HoareTriple) else None
        starts = stores_meeting(self._program, before.expression) if before else self._interpreter.starts()
        self._progress.restart()
        try:
            for start in starts:
                for each in graph.explore(start):
                    if found := self._blocked(each) if isinstance(each, Bottom) else self._problem_at(each):
                        return found
        except FaultyStore as fault:
            return Counterexample("fault", Run(fault.state, ()))
        moves = frozenset(move for node in graph.nodes.values() for move in node.taken)
        has_complete_run = any(map(self._interpreter.is_complete, graph.nodes))
        return self._failing_path() or Coverage(len(graph.nodes), moves, has_complete_run)

    def _problem_at(self, node: Node) -> Counterexample | None:
        self._count()
        graph = self._graph
        try:
            problem = self._observer.problem_at((node.state, 0), not node.enabled and node.faulty is None)
        except Faulted:
            return Counterexample("fault", graph.run_to(node))
        if problem:
            run = graph.run_to(node)
            if run.transitions and run.transitions[-1].moves[0] in self._actions:
                raise Unsupported(_ACTIONS)
            return Counterexample(problem, run)
        return None if node.faulty is None else Counterexample("fault", graph.run_to(node), node.faulty)

    def _count(self) -> None:
        graph, progress, budget = self._graph, self._progress, self._budget
        progress.depth = max(progress.depth, graph.depth)
        progress.count()
        if budget is not None and progress.states * graph.taken_count**3 > budget * graph.enabled_count**3:
            raise Unsupported(f"partial-order reduction skipped few moves in {states_text(progress.states)}")

    def _blocked(self, bottom: Bottom) -> Counterexample | None:
        if not isinstance(self._query, NeverBlocks):
            return None
        if any(self._interpreter.is_complete(node.state) for node in bottom.nodes):
            return None
        if self._graph.widen(bottom, partial(_needed_to_complete, self._dependence)):
            return None
        return Counterexample("blocked", self._graph.run_to(bottom.nodes[0]))

    def _failing_path(self) -> Counterexample | None:
        """In the finished graph, for the claims that single states do not settle."""
        query, paths = self._query, _Paths(self._program, self._graph)
        if isinstance(query, Satisfies) and self._is_temporal:
            counter = StateCounter(lambda _: self._progress.report())
            run = temporal.violation(paths, query._replace(fairly=False), counter)
            if run and query.fairly and run.loop not in (None, len(run.run.transitions)):
                raise Unsupported("partial-order reduction does not keep the fair runs")
            return run
        if isinstance(query, Follows):
            observer: Observer = ShownSteps(self._program, query.term, self._theory)
        elif self._actions:
            observer = self._observer
        else:
            return None
        quietly = Progress(self._program.name, lambda _: self._progress.report())
        found = Walk(paths, paths.starts(), observer, quietly).nearest_problem()
        return found if isinstance(found, Counterexample) else None


class _Paths(Interpreter):
    """The runs that a finished graph has. None of them faults."""

    def __init__(self, program: Program, graph: ReducedGraph) -> None:
        super().__init__(program)
        self._graph = graph

    def starts(self) -> Iterator[State]:
        return (node.state for node in self._graph.starts)

    def attempts(self, state: State) -> tuple[list[tuple[int, State]], list[int]]:
        return [(move, target.state) for move, target in self._graph.nodes[state].edges], []


def _moves_named(program: Program, formula: Formula) -> Moves:
    actions = {atom.action for atom in atoms_of(formula) if isinstance(atom, Happened)}
    moves = enumerate(program.moves)
    return frozenset(number for number, move in moves if move.shown and move.parties[0].action in actions)


def _needed_to_complete(dependence: Dependence, state: State) -> Moves:
    """Any way to completion, from a state that is not complete, has one of these moves."""
    slots = dependence.program.slots
    unfinished = max(at for at, slot in enumerate(slots) if state[at] not in slot.finals)
    return dependence.entering(unfinished, slots[unfinished].finals)


def _postcondition_visibility(dependence: Dependence, after: Holds) -> Visibility:
    slots = dependence.program.slots
    writers = dependence.writers(reads_of(dependence.program, after.expression))
    visible = writers.union(
        *(dependence.entering(at, frozenset(range(slot.size)) - slot.finals) for at, slot in enumerate(slots))
    )

    def required(state: State) -> Moves:
        is_complete = all(place in slot.finals for place, slot in zip(state, slots, strict=False))
        return writers if is_complete else _needed_to_complete(dependence, state)

    return Visibility(visible, required)
