"""`follows` on the lowered form of a protocol of plain actions.

Its run is told as a word, with a line for each turn of a thread. Silent moves are no part of that word.
"""

from collections.abc import Iterator
from itertools import groupby

from cka.core.outcomes import Outcome, Refuted
from cka.core.products import Product
from cka.core.terms import action
from cka.kernel.axioms import Theory
from cka.programs.explore.checking import verdict
from cka.programs.explore.engines import Coverage, OverBudget, Progress
from cka.programs.explore.exhaustive.safety import ShownSteps
from cka.programs.explore.exhaustive.walk import Walk
from cka.programs.explore.explain.counterexamples import MAYBE_LONGER
from cka.programs.explore.explain.program_vacuity import coverage_warnings
from cka.programs.explore.explain.trace_text import follows_message, turn_lines, word_text
from cka.programs.explore.interpreter import Interpreter
from cka.programs.model.claims import Follows
from cka.programs.model.program import Program
from cka.programs.model.runs import Counterexample
from cka.programs.model.witnesses import Event, TraceWitness
from cka.programs.semantics.counterexamples import confirm, shown_word

_SHORTENING = 300_000  # units of work, to look for a run with more silent moves and fewer actions


def settle_follows(
    program: Program, query: Follows, product: Product, theory: Theory, progress: Progress
) -> Outcome:
    """The product is the program as it was written."""
    owned = {each.label for thread in product.threads for each in thread.actions & product.shown}

    def refutation(found: Counterexample) -> Refuted:
        found = _with_fewest_actions(program, query, theory, found)
        confirm(program, query, found, theory, lambda term: term)
        return _told(program, found)

    def warnings(coverage: Coverage) -> Iterator[str]:
        return coverage_warnings(program, query, coverage, owned)

    return verdict(program, query, theory, progress, refutation, warnings)


def _with_fewest_actions(
    program: Program, query: Follows, theory: Theory, found: Counterexample
) -> Counterexample:
    """The engines count moves."""
    silent = {number for number, move in enumerate(program.moves) if move.parties[0].action is None}
    if not silent:
        return found
    progress = Progress(program.name, lambda _: None)
    progress.budget = _SHORTENING
    interpreter, observer = Interpreter(program), ShownSteps(program, query.term, theory)
    walk = Walk(interpreter, interpreter.starts(), observer, progress, lambda moves: len(set(moves) - silent))
    try:
        nearest = walk.nearest_problem()
    except OverBudget:
        return found._replace(is_shortest=False)
    return nearest if isinstance(nearest, Counterexample) else found


def _told(program: Program, found: Counterexample) -> Refuted:
    """What a fork does is told of the outermost thread that has it."""
    resources = {each.slot for each in program.resources}
    outermost = (at for at, slot in enumerate(program.slots) if slot.parent == 0 and at not in resources)
    threads = {at: program.slots[at].name for at in outermost}
    steps = ([program.moves[number] for number in each.moves] for each in found.run.transitions)
    spoken = (step for step in steps if step[0].parties[0].action)
    events = [
        Event(number, name, threads[[*program.ancestors(thread)][-2]], shown)
        for number, step in enumerate(spoken)
        for name, thread, shown in sorted(
            (party.action or "", party.thread, move.shown) for move in step for party in move.parties
        )
    ]
    by_step = [list(step) for _, step in groupby(events, lambda event: event.step)]
    word = [tuple(action(each.action) for each in step) for step in by_step]
    names = list(threads.values())
    performers = [[names.index(each.thread) for each in step] for step in by_step]
    message = follows_message(shown_word(program, found.run), turn_lines(names, performers, word))
    return Refuted(
        TraceWitness(word_text(word), names, events),
        message if found.is_shortest else f"{message}\n{MAYBE_LONGER}",
    )
