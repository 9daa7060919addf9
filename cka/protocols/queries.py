"""The way in for `follows` and `never blocks`. A run that a search finds counts once `semantics` has confirmed it."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import assert_never

from cka.automata.subsets import Subsets
from cka.kernel.axioms import Theory
from cka.model.claims import AutomatonClaim, NeverBlocks
from cka.model.errors import InternalError
from cka.model.fuel import Fuel
from cka.model.machines import Follows
from cka.model.outcomes import Outcome, Proved, Refuted, Unknown
from cka.model.products import Product, product_in, product_of
from cka.model.step_graphs import Step, StepGraph, one_at_a_time, step_graph_of
from cka.model.witnesses import Event, TraceWitness
from cka.protocols.blocking import Blocking, doomed_word
from cka.protocols.following import stray_run
from cka.protocols.narration import Narration, word_text
from cka.protocols.network import Network
from cka.protocols.search import Tally
from cka.semantics import traces
from cka.semantics.membership import Language
from cka.semantics.theories import has_only_words
from cka.terms import Term, show

_LONGEST_WORD = 400  # characters, in a message
_SHORTENING = 2_000_000  # states times their components, to look for a shorter doomed run than the first
_MAYBE_LONGER = "the product is too large to show that no such run is shorter"
_NO_WORD = "the term has no word of steps, so not even the empty run begins one"


def settle_automaton(
    claim: AutomatonClaim, theory: Theory, notify: Callable[[Outcome], None], expand: Callable[[Term], Term]
) -> Proved | Refuted:
    tally = Tally(
        lambda count: notify(Unknown("incomplete", f"visited {count:,} states of {claim.automaton}"))
    )
    subject: _Protocol | _Written
    if row := product_in(claim.automaton.args[0]):
        subject = _Protocol(product_of(row, expand), theory, tally, notify)
        if not subject.has_runs:
            return Proved("decision", "there is no run at all, since a thread or a resource equals 0")
    elif graph := step_graph_of(claim.automaton):
        subject = _Written(one_at_a_time(graph) if has_only_words(theory) else graph, theory, tally)
    else:
        raise InternalError(f"{claim.automaton} is not an automaton")
    match claim.query:
        case Follows(term):
            refuted = subject.stray(expand(term))
        case NeverBlocks():
            refuted = subject.blocked()
        case _:
            assert_never(claim.query)
    visited = "1 state" if tally.states == 1 else f"{tally.states:,} states"
    return refuted or Proved("decision", f"visited {visited}")


def _confirm(confirmed: bool, run: Sequence[Step]) -> None:
    if not confirmed:
        raise InternalError(f"the run {word_text(run, _LONGEST_WORD)} failed its re-check")


class _Protocol:
    def __init__(
        self, product: Product, theory: Theory, tally: Tally, notify: Callable[[Outcome], None]
    ) -> None:
        self._notify = notify
        self._product = product
        self._network = Network(product)
        self._theory = theory
        self._tally = tally
        self.has_runs = self._network.has_runs

    def stray(self, term: Term) -> Refuted | None:
        product, network, shown = self._product, self._network, self._product.shown
        moves = partial(network.moves, together=() if has_only_words(self._theory) else shown)
        allowed = Subsets(term, self._theory)
        run = stray_run(network.start, moves, lambda step: step[0] in shown, allowed, self._tally)
        if run is None:
            return None
        seen = traces.restricted(run, shown)
        _confirm(traces.is_run(run, product) and not Language(term, self._theory).begins_word(seen), run)
        story = Narration(product, run)
        headline = f"this run shows {show(seen, _LONGEST_WORD)}, which begins no word of the term:"
        lines = [headline, *story.lines(0, len(run))] if run else [_NO_WORD]
        return Refuted(self._witness(run, story), "\n".join(lines))

    def blocked(self) -> Refuted | None:
        search = Blocking(self._network, self._tally)
        together = () if has_only_words(self._theory) else self._network.needing_steps()
        known = search.some_run()
        if known is None:
            run = search.shortest(together, Fuel()) if together else None
            return None if run is None else self._doomed(run, search)
        refuted = self._doomed(known, search)
        provisional = refuted._replace(message=f"{refuted.message}\n{_MAYBE_LONGER}")
        self._tally.stop_reporting()
        self._notify(provisional)
        with Fuel(_SHORTENING) as fuel:
            run = search.shortest(together, fuel)
            return refuted if run is None or sum(map(len, run)) == len(known) else self._doomed(run, search)
        return provisional

    def _doomed(self, run: list[Step], search: Blocking) -> Refuted:
        product = self._product
        _confirm(traces.is_run(run, product) and not traces.can_be_completed(run, product), run)
        onward = search.way_to_deadlock(run)
        story = Narration(product, [*run, *(onward or ())])
        lines = ["this run cannot be completed:" if run else "no run at all can be completed"]
        lines += story.lines(0, len(run))
        if onward:
            lines += ["it can go on, as follows:", *story.lines(len(run), len(run) + len(onward))]
        lines.append(
            "threads can go on for ever, but never all finish:"
            if onward is None
            else "then nothing can move:"
        )
        lines += story.waiting()
        return Refuted(self._witness(run, story), "\n".join(lines))

    def _witness(self, run: Sequence[Step], story: Narration) -> TraceWitness:
        threads = [each.name for each in self._product.threads]
        events = [
            Event(number, action.label, threads[doer], action in self._product.shown)
            for number, step in enumerate(run)
            for action, doer in zip(step, story.doers[number], strict=True)
        ]
        return TraceWitness(word_text(run), threads, events)


class _Written:
    def __init__(self, graph: StepGraph, theory: Theory, tally: Tally) -> None:
        self._graph = graph
        self._theory = theory
        self._tally = tally

    def stray(self, term: Term) -> Refuted | None:
        graph = self._graph
        run = stray_run(graph.start, graph.edges.__getitem__, bool, Subsets(term, self._theory), self._tally)
        if run is None:
            return None
        begins = Language(term, self._theory).begins_word(traces.restricted(run))
        _confirm(bool(traces.ends_of_paths(run, graph)) and not begins, run)
        message = f"the run {word_text(run, _LONGEST_WORD)} begins no word of the term" if run else _NO_WORD
        return Refuted(self._witness(run), message)

    def blocked(self) -> Refuted | None:
        run = doomed_word(self._graph, self._tally)
        if run is None:
            return None
        onward = traces.ends_of_paths(run, self._graph, then_anything=True)
        _confirm(bool(onward) and onward.isdisjoint(self._graph.finals), run)
        where = f"after the run {word_text(run, _LONGEST_WORD)}" if run else "from the start"
        return Refuted(self._witness(run), f"no final state can be reached {where}")

    def _witness(self, run: Sequence[Step]) -> TraceWitness:
        events = [Event(number, action.label, "", True) for number, step in enumerate(run) for action in step]
        return TraceWitness(word_text(run), [""], events)
