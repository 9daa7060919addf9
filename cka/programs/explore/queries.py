"""`follows` and `never blocks` on a written automaton, or on a `Network`, whose threads are read as their words.

A run that a search finds counts once `semantics` has replayed it against the parts, with an inner product as the automaton
that was built for it. Showing that no blocked run is shorter may take every state, so that search has a budget.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import inf
from typing import assert_never

from cka.algebra.automata.simplify import simplify
from cka.algebra.automata.subsets import Subsets
from cka.algebra.semantics.membership import Language
from cka.algebra.semantics.theories import has_only_words
from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.core.outcomes import ClaimWarning, Proved, Refuted
from cka.core.products import product_in
from cka.core.step_graphs import Step, StepGraph, one_at_a_time, step_graph_of
from cka.core.terms import Term, alphabet
from cka.kernel.axioms import Theory
from cka.programs.explore.engines import Progress, states_text
from cka.programs.explore.explain.trace_text import NO_WORD, TraceText, follows_message, word_text
from cka.programs.explore.explain.vacuity import graph_warnings, product_warnings
from cka.programs.explore.product.expansion import Expansion
from cka.programs.explore.product.network import Move, Network
from cka.programs.explore.properties.follows import violating_run
from cka.programs.explore.properties.never_blocks import BlockingSearch, blocked_path
from cka.programs.explore.runs import StateCounter, steps_of
from cka.programs.model.claims import AutomatonClaim, Follows, NeverBlocks
from cka.programs.model.letters import Turn, performed, visible, written
from cka.programs.model.witnesses import Event, TraceWitness
from cka.programs.semantics import traces

_LONGEST_WORD = 400  # characters, in a message
_SHORTENING = 2_000_000  # states times their components, to look for a shorter blocked run than the first
_MAYBE_LONGER = "the product is too large to show that no such run is shorter"


def settle_automaton(
    claim: AutomatonClaim,
    theory: Theory,
    counter: Progress,
    expand: Callable[[Term], Term],
    suspect: Sequence[str] | None = None,
) -> Proved | Refuted:
    """`suspect` has the actions of a run that may be blocked, which is tried first. Raises `OverBudget`."""
    automaton = claim.protocol.term
    subject: _ProductChecker | _GraphChecker
    if row := product_in(automaton.args[0]):
        subject = _ProductChecker(row, theory, counter, suspect)
    elif graph := step_graph_of(automaton):
        subject = _GraphChecker(
            str(automaton), one_at_a_time(graph) if has_only_words(theory) else graph, theory, counter
        )
    else:
        raise InternalError(f"{automaton} is not an automaton")
    allowed = None
    match claim.query:
        case Follows(term):
            refuted, allowed = subject.check_follows(expand(term)), alphabet(simplify(expand(term)))
        case NeverBlocks():
            refuted = subject.check_never_blocks()
        case _:
            assert_never(claim.query)
    visited = states_text(counter.states)
    return refuted or Proved(
        "decision", f"visited {visited}", warnings=tuple(map(ClaimWarning, subject.warnings(allowed)))
    )


def _confirm(confirmed: bool, run: Sequence[Step]) -> None:
    if not confirmed:
        raise InternalError(f"the run {word_text(run, _LONGEST_WORD)} failed its re-check")


class _ProductChecker:
    def __init__(self, row: Term, theory: Theory, counter: Progress, suspect: Sequence[str] | None) -> None:
        self._row = row
        self._suspect = suspect
        self._expansion = Expansion(not has_only_words(theory), counter)
        self._network = Network(self._expansion.product(row))
        self._product = self._network.product
        self._theory = theory
        self._counter = counter

    def warnings(self, allowed: frozenset[Term] | None) -> Iterator[str]:
        """After a search that found nothing, and so met every action that can happen."""
        return product_warnings(self._row, self._network, allowed)

    def check_follows(self, term: Term) -> Refuted | None:
        product, network, shown = self._product, self._network, self._product.shown
        moves = partial(network.moves, together=() if has_only_words(self._theory) else shown)
        allowed = Subsets(term, self._theory)
        found = violating_run(
            network.start, moves, lambda step: not shown.isdisjoint(step), allowed, self._counter
        )
        if found is None:
            return None
        run = network.turns(found)
        seen = traces.restricted([visible(turn.threads) for turn in run], shown)
        _confirm(
            traces.is_run(run, product) and not Language(term, self._theory).begins_word(seen), _word(run)
        )
        text = TraceText(product, run)
        return Refuted(self._witness(run, text), follows_message(seen, text.lines(0, len(run))))

    def check_never_blocks(self) -> Refuted | None:
        search = BlockingSearch(self._network, self._counter)
        together = self._needing_steps()
        known = None if self._suspect is None else search.run_spelling(self._suspect)
        if known is None:
            known = search.some_run()
        if known is None:
            run = search.shortest(together, Fuel()) if together else None
            return None if run is None else self._refutation(run, search)
        self._counter.budget = inf
        refuted = self._refutation(known, search)
        provisional = refuted._replace(message=f"{refuted.message}\n{_MAYBE_LONGER}")
        self._counter.stop_reporting()
        self._counter.notify(provisional)
        with Fuel(_SHORTENING) as fuel:
            run = search.shortest(together, fuel)
            return refuted if run is None or _length(run) == _length(known) else self._refutation(run, search)
        return provisional

    def _needing_steps(self) -> set[Term]:
        if has_only_words(self._theory):
            return set()
        return set(self._network.actions) if self._expansion.needs_steps else self._network.needing_steps()

    def _refutation(self, found: list[Move], search: BlockingSearch) -> Refuted:
        product, run = self._product, self._network.turns(found)
        _confirm(traces.is_run(run, product) and not traces.can_be_completed(run, product), _word(run))
        onward = search.way_to_deadlock(found)
        text = TraceText(product, self._network.turns([*found, *(onward or ())]))
        lines = text.lines(0, len(run))
        at_once = (
            "a silent move leaves no way to complete the run" if run else "no run at all can be completed"
        )
        lines.insert(0, "this run cannot be completed:" if lines else at_once)
        if later := text.lines(len(run), len(run) + len(onward or ())):
            lines += ["it can go on, as follows:", *later]
        lines.append(
            "threads can go on for ever, but never all finish:"
            if onward is None
            else "then nothing can move:"
        )
        lines += text.waiting()
        return Refuted(self._witness(run, text), "\n".join(lines))

    def _witness(self, run: Sequence[Turn], text: TraceText) -> TraceWitness:
        threads = [each.name for each in self._product.threads]
        steps = [pair for pair in zip(run, text.performers, strict=False) if written(pair[0].threads)]
        events = [
            Event(number, name.label, threads[performer], action in self._product.shown)
            for number, (turn, performers) in enumerate(steps)
            for letter, performer in zip(turn.threads, performers, strict=True)
            for action, name in zip(performed(letter), written([letter]), strict=True)
        ]
        return TraceWitness(word_text(_word(run)), threads, events)


def _word(run: Sequence[Turn]) -> list[Step]:
    return [written(turn.threads) for turn in run]


def _length(run: Sequence[Move]) -> int:
    return sum(len(step) for step, _ in run)


class _GraphChecker:
    def __init__(self, name: str, graph: StepGraph, theory: Theory, counter: StateCounter) -> None:
        self._name = name
        self._graph = graph
        self._theory = theory
        self._counter = counter

    def warnings(self, allowed: frozenset[Term] | None) -> Iterator[str]:
        return graph_warnings(self._name, self._graph, allowed)

    def check_follows(self, term: Term) -> Refuted | None:
        graph = self._graph
        path = violating_run(
            graph.start, graph.edges.__getitem__, bool, Subsets(term, self._theory), self._counter
        )
        if path is None:
            return None
        run = steps_of(path)
        begins = Language(term, self._theory).begins_word(traces.restricted(run))
        _confirm(bool(traces.ends_of_paths(run, graph)) and not begins, run)
        message = f"the term does not allow the run {word_text(run, _LONGEST_WORD)}" if run else NO_WORD
        return Refuted(self._witness(run), message)

    def check_never_blocks(self) -> Refuted | None:
        graph = self._graph
        path = blocked_path(graph, self._counter)
        if path is None:
            return None
        run, end = steps_of(path), path[-1][1] if path else graph.start
        onward = traces.ends_of_paths([], graph._replace(start=end), then_anything=True)
        _confirm(end in traces.ends_of_paths(run, graph) and onward.isdisjoint(graph.finals), run)
        if not path:
            return Refuted(self._witness(run), "no final state can be reached from the start")
        how = f"the run {word_text(run, _LONGEST_WORD)}" if run else "a silent move"
        return Refuted(
            self._witness(run), f"{how} can lead to a state from which no final state can be reached"
        )

    def _witness(self, run: Sequence[Step]) -> TraceWitness:
        events = [Event(number, action.label, "", True) for number, step in enumerate(run) for action in step]
        return TraceWitness(word_text(run), [""], events)
