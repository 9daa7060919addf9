"""Proofs about all time: that some run never halts, or that no run ever hits a target.

Each search has its budget in `attempts`, and what it finds is confirmed by its checker in `semantics`.

A repeating run refutes `halts`, and proves a `never` claim only if it makes no choice. A translated cycle
must not read input or erase, unless the whole tape repeats. Word lists take one starting tape and words of up
to 12 cells. Automata reduction tries up to 5 states, on at most 64 pairs of a control and a column.
"""

from collections.abc import Callable, Sequence
from itertools import islice

from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.machines.all_time.abstractions import backward, word_lists
from cka.machines.all_time.automata_reduction import reduction
from cka.machines.all_time.closure import close
from cka.machines.all_time.explanations import (
    automata_report,
    backward_report,
    cycle_report,
    n_gram_report,
    word_list_report,
)
from cka.machines.all_time.loops import Reachable, repeating_run
from cka.machines.engines import attempts
from cka.machines.model.machines import Inputs, Machine, Path
from cka.machines.model.witnesses import ClosedSetFinding, Finding, method_of
from cka.machines.semantics.inputs import candidates, only, words_of
from cka.machines.semantics.invariants.control_graph import ControlGraph
from cka.machines.semantics.invariants.loops import Loop
from cka.machines.semantics.invariants.n_grams import NGrams
from cka.machines.semantics.program import program_of
from cka.machines.semantics.runs import Target, runs


def _confirmed(holds: bool, finding: Finding) -> Finding:
    if not holds:
        raise InternalError(f"a proof by {method_of(finding)} failed its re-check")
    return finding


def _flawless(flaw: str | None, finding: Finding) -> Finding:
    if flaw is not None:
        raise InternalError(f"a proof by {method_of(finding)} failed its re-check: {flaw}")
    return finding


class AllTimeProver:
    def __init__(self, machine: Machine, trying: Callable[[str], None] = lambda _: None) -> None:
        """`trying` is told the name of each search as it starts."""
        self._machine = machine
        self._trying = trying
        self._deterministic = program_of(machine).deterministic
        self._failed: dict[tuple[Inputs, Target], set[object]] = {}  # searches that more effort cannot help
        self._safe: dict[tuple[str, Target], Finding] = {}
        # No search is repeated with the same effort, for another engine or once the effort has stopped growing.
        self._answers: dict[tuple[Inputs | str, Target | None, int], Finding | None] = {}

    def endless(self, going: Path, effort: int, bound: int) -> Finding | None:
        """Why some run on the input of this unfinished one never halts."""
        key = (going.input, None, effort)
        if key not in self._answers:
            self._answers[key] = self._endless(going, effort, bound)
        return self._answers[key]

    def _endless(self, going: Path, effort: int, bound: int) -> Finding | None:
        machine, halted, text = self._machine, Target("halted"), going.input
        loop = self._loop(text, effort, bound, going.choices)
        if loop is None and not self._deterministic:
            loop = self._reachable(text, halted, effort).loop()
        if loop is not None:
            return _confirmed(loop.holds(machine), cycle_report(loop, machine))
        return self._by_abstraction(only(text), halted, effort)

    def never(self, inputs: Inputs, target: Target, effort: int, bound: int) -> Finding | None:
        """Why no run on any of the inputs hits the target. If they need a reason each, that of the last."""
        key = (inputs, target, effort)
        if key not in self._answers:
            self._answers[key] = self._never(inputs, target, effort, bound)
        return self._answers[key]

    def _never(self, inputs: Inputs, target: Target, effort: int, bound: int) -> Finding | None:
        if not inputs.concrete and (found := self._by_abstraction(inputs, target, effort)):
            return found
        most = effort // (attempts.LEAST_EFFORT_AN_INPUT + inputs.longest)
        if len(list(islice(candidates(inputs), most + 1))) > most or not (texts := list(words_of(inputs))):
            return None
        share = min(effort, attempts.EFFORTS_FOR_ALL_INPUTS * effort // len(texts))
        for text in texts:
            if (text, target) not in self._safe:
                found = self._by_runs(text, target, share, bound) or self._by_abstraction(
                    only(text), target, share
                )
                if found is None:
                    return None
                self._safe[text, target] = found
        return self._safe[texts[-1], target]

    def _start(self, attempt: attempts.ProofAttempt, effort: int) -> int:
        """The fuel for one try."""
        self._trying(attempt.name)
        return effort // attempt.parts

    def _loop(self, text: str, effort: int, bound: int, prefix: Sequence[int] = ()) -> Loop | None:
        """Along the runs that always take the first rule, or the last, or that begin with the `prefix` choices."""
        script = iter(prefix)
        picks: list[Callable[[list[int]], int]] = [min] if self._deterministic else [min, max]
        if prefix:
            picks.append(lambda enabled: next(script, enabled[0]))
        skip = bound if bound > attempts.LATE_LOOP else 0
        for pick in picks:
            with Fuel(self._start(attempts.CYCLES, effort)) as fuel:
                if loop := repeating_run(self._machine, text, skip, pick, fuel):
                    return loop
        return None

    def _reachable(self, text: str, target: Target, effort: int) -> Reachable:
        graph = Reachable(self._machine, text, target)
        with Fuel(self._start(attempts.CLOSED_SETS, effort)) as fuel:
            graph.explore(fuel)
        return graph

    def _by_runs(self, text: str, target: Target, effort: int, bound: int) -> Finding | None:
        """A loop without choices is the only run. It never halts, and has no state that its first round lacks."""
        machine, anytime = self._machine, target.when == "any time"
        loop = None if anytime and target.monitor else self._loop(text, effort, bound)
        if loop and not loop.path.choices:
            if anytime and any(runs(machine, text, loop.path.steps, target)):
                return None
            return _confirmed(loop.holds(machine), cycle_report(loop, machine))
        if closed := self._reachable(text, target, effort).closed():
            return _confirmed(closed.holds(machine, target), ClosedSetFinding(len(closed.members)))
        return None

    def _by_abstraction(self, inputs: Inputs, target: Target, effort: int) -> Finding | None:
        if self._machine.independent:  # these all describe the tape around one column of heads
            return None
        failed = self._failed.setdefault((inputs, target), set())
        graph = None
        with Fuel(effort) as fuel:
            graph = ControlGraph(self._machine, inputs, target, fuel)
            if attempts.BACKWARD not in failed:
                with fuel.share(self._start(attempts.BACKWARD, effort)) as share:
                    if patterns := backward(graph, share):
                        return _confirmed(patterns.holds(graph), backward_report(patterns, graph))
                    failed.add(attempts.BACKWARD)
            for shape in attempts.N_GRAM_SHAPES:
                if shape in failed:
                    continue
                with fuel.share(self._start(attempts.N_GRAMS, effort)) as share:
                    grams = NGrams(graph, *shape)
                    if closed := close(grams, share, grams.forbids):
                        return _flawless(grams.flaw(closed), n_gram_report(closed, grams))
                    failed.add(shape)
        if graph is None or effort < attempts.LATE_EFFORT:
            return None
        return self._by_word_lists(graph, failed, effort) or self._by_automata(graph, failed, effort)

    def _by_word_lists(self, graph: ControlGraph, failed: set[object], effort: int) -> Finding | None:
        amount = self._start(attempts.WORD_LISTS, effort)
        with Fuel(amount) as fuel:
            for shape in attempts.WORD_LIST_SHAPES:
                if (attempts.WORD_LISTS, shape) not in failed:
                    with fuel.share(amount // attempts.WORD_LIST_TRIES) as share:
                        if lists := word_lists(graph, *shape, share):
                            return _flawless(lists.flaw(graph), word_list_report(lists, graph))
                        failed.add((attempts.WORD_LISTS, shape))
        return None

    def _by_automata(self, graph: ControlGraph, failed: set[object], effort: int) -> Finding | None:
        with Fuel(self._start(attempts.AUTOMATA, effort)) as fuel:
            for shape in attempts.AUTOMATA_SHAPES:
                if (attempts.AUTOMATA, shape) not in failed:
                    if automata := reduction(graph, *shape, fuel):
                        return _flawless(automata.flaw(graph), automata_report(automata, graph))
                    failed.add((attempts.AUTOMATA, shape))
        return None
