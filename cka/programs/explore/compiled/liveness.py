"""`never blocks` and temporal claims, which need the whole graph of states. They mean what they do in `exhaustive`."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from cka.core.errors import InternalError
from cka.kernel.axioms import Theory
from cka.programs.explore.compiled.failing_runs import FailingRuns
from cka.programs.explore.compiled.lassos import bad_prefix, lasso
from cka.programs.explore.compiled.starts import Starts, compiled_system, from_starts
from cka.programs.explore.engines import Coverage, Progress
from cka.programs.explore.translation import counterexample, safety_system
from cka.programs.explore.translation.expressions import apply
from cka.programs.model.claims import NeverBlocks, Satisfies
from cka.programs.model.program import Program
from cka.programs.model.runs import Counterexample, Run, Transition
from cka_encodings.compiled import search as breadth_first
from cka_encodings.compiled.codegen import Compiled
from cka_encodings.compiled.graphs import leading_to, path_to
from cka_encodings.compiled.graphs_product import Report
from cka_encodings.compiled.search import Goal, Graph, Result
from cka_encodings.compiled.store import MOST_STATES

SHORTENING = 2_000_000  # states


def search(
    program: Program, query: NeverBlocks | Satisfies, theory: Theory, progress: Progress
) -> Counterexample | Coverage:
    """A formula must be no invariant. Raises `Unsupported` and `MemoryError`."""
    system = safety_system(program, NeverBlocks(), theory)
    (is_complete,) = system.tests
    settle: Callable[[_Search, Starts], Counterexample | Coverage]
    if isinstance(query, NeverBlocks):
        system, settle = system._replace(bad_if_stuck=apply("not", is_complete)), _blocked_run
    else:
        settle = partial(_failing_run, FailingRuns(program, query))
        system = safety_system(program, query, theory)
        system = system._replace(tests=(*system.tests, is_complete))
    compiled = compiled_system(system)
    return from_starts(
        program, query, compiled, progress, partial(settle, _Search(program, query, compiled, progress))
    )


class _Search(NamedTuple):
    """The last test of the system says whether the run is complete."""

    program: Program
    query: NeverBlocks | Satisfies
    compiled: Compiled
    progress: Progress

    def visit(self, starts: Starts, goal: Goal, most_states: int = MOST_STATES) -> tuple[Result, Graph]:
        progress = self.progress
        found = breadth_first.search(
            self.compiled, starts, goal, progress.advance, progress.options.memory, most_states
        )
        if found.graph is None:
            raise InternalError("the search kept no graph")
        return found, found.graph

    def coverage(self, found: Result) -> Coverage:
        return Coverage(
            found.states, found.ran, bool(found.tests_seen >> len(self.compiled.system.tests) - 1)
        )

    def counter(self, purpose: str) -> Report:
        total = 0

        def report(more: int) -> None:
            nonlocal total
            total += more
            self.progress.report(f", and {total:,} in the search for {purpose}")

        return report


def _blocked_run(search: _Search, starts: Starts) -> Counterexample | Coverage:
    """A fault or a dead end stops the first search. A second, with a budget, goes further, for a nearer blocked state."""
    starts = list(starts)
    found, graph = search.visit(starts, "graph")
    if not found.is_whole:
        budget = len(graph.tests) + SHORTENING
        del found, graph
        found, graph = search.visit(starts, "whole graph", budget)
    goals = np.ones(len(graph.parents), np.bool_)  # what has not been expanded is taken to be live
    goals[: len(graph.tests)] = graph.tests
    faulting = np.flatnonzero(graph.rules < 0) if found.faulty_states else np.empty(0, np.int64)
    goals[graph.targets[faulting]] = True
    live = leading_to(graph, goals, search.counter("complete runs"))
    candidates = []
    if not live.all():
        candidates.append(Counterexample("blocked", _run_to(graph, int(live.argmin()))))
    if len(faulting):
        state, rule = int(graph.targets[faulting[0]]), ~int(graph.rules[faulting[0]])
        candidates.append(Counterexample("fault", _run_to(graph, state), rule))
    if not candidates:
        return search.coverage(found)
    return min(candidates, key=lambda each: len(each.run.transitions))._replace(is_shortest=found.is_whole)


def _run_to(graph: Graph, state: int) -> Run:
    states, rules = path_to(graph, state)
    start, *targets = map(graph.state, states)
    return Run(start, tuple(Transition((rule,), to) for rule, to in zip(rules, targets, strict=True)))


def _failing_run(runs: FailingRuns, search: _Search, starts: Starts) -> Counterexample | Coverage:
    found, graph = search.visit(starts, "graph")
    (endless, finite), report = runs.automata(graph), search.counter("a failing run")
    if found.problem:
        # If a test faults, its value is meaningless, but no run to that state is shorter than the fault's.
        prefix = bad_prefix(graph, finite, report)
        if prefix and len(prefix.run.transitions) < len(found.problem.rules):
            return prefix
        return counterexample(search.program, search.query, *found.problem)
    if (looping := lasso(graph, endless, report)) is None:
        return search.coverage(found)
    return bad_prefix(graph, finite, report) or looping
