"""Warnings on a claim about a lowered program that holds only because something never happens."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from cka.algebra.automata.simplify import simplify
from cka.core.terms import alphabet
from cka.programs.explore.engines import Coverage, Property
from cka.programs.explore.explain.vacuity import listed, never_moving
from cka.programs.model.claims import Follows, HoareTriple, Satisfies
from cka.programs.model.commands import Assertion, Condition
from cka.programs.model.expressions import FALSE
from cka.programs.model.formulas import TEMPORAL, Connective, Formula, Happened, Holds
from cka.programs.model.program import Move, Party, Program


def coverage_warnings(
    program: Program, query: Property, coverage: Coverage, written: Iterable[str] = ()
) -> Iterator[str]:
    """`written` are shown actions of the threads, for which the lowering may have found no move."""
    if isinstance(query, HoareTriple):
        if query.after.expression == FALSE:
            return
        if not coverage.states and not coverage.has_start:
            yield f"no store meets the precondition {query.before.text}, so the triple holds of any program"
            return
        if not coverage.has_complete_run:
            yield "no run is complete, so any postcondition would hold; check what the threads wait for"
            return
    wanted, forbidden = _named_actions(program, query, written)
    if idle := _idle_threads(program, coverage, forbidden):
        yield f"in `{program.name}`, {never_moving(idle)}; check what the first move waits for"
    happened = {party.action for move in coverage.moves for party in program.moves[move].parties}
    if missing := sorted(wanted - happened):
        role = "allows" if isinstance(query, Follows) else "names"
        yield (
            f"no run of `{program.name}` has {listed(missing)}, which the claim {role}; "
            "check what should lead there"
        )
    for doubt in coverage.doubts:
        yield f"the claim holds, but perhaps for no good reason: Z3 could not tell in time whether {doubt}"


def premise_warnings(formula: Formula, holds: Callable[[Formula], bool]) -> Iterator[str]:
    """`holds` checks another formula on the same runs. Outside every temporal operator, only the start counts."""
    for premise, is_nested in dict.fromkeys(_premises(formula, is_nested=False)):
        never = Connective("not", (premise,))
        if holds(Connective("always", (never,)) if is_nested else never):
            when = "is never true" if is_nested else "is not true at the start of any run"
            advice = "check what should lead there" if is_nested else "`always (… -> …)` looks at every point"
            yield f"the premise `{_text(premise)}` {when}, so its `->` says nothing; {advice}"


def _named_actions(program: Program, query: Property, written: Iterable[str]) -> tuple[set[str], set[str]]:
    """Those that the claim expects to happen, and those that it forbids."""
    if isinstance(query, Follows):
        shown = {
            party.action for move in program.moves if move.shown for party in move.parties if party.action
        }.union(written)
        allowed = {each.label for each in alphabet(simplify(query.term))}
        return shown & allowed, shown - allowed
    if isinstance(query, Satisfies):
        signs = list(_signed_actions(query.formula, is_positive=True))
        positive = {name for name, is_positive in signs if is_positive}
        return positive, {name for name, _ in signs} - positive
    return set(), set()


def _signed_actions(formula: Formula, is_positive: bool) -> Iterator[tuple[str, bool]]:
    if isinstance(formula, Happened):
        yield formula.action, is_positive
    elif isinstance(formula, Connective):
        for at, operand in enumerate(formula.operands):
            is_negated = at == 0 and formula.operator in ("not", "->")
            yield from _signed_actions(operand, is_positive != is_negated)


def _premises(formula: Formula, is_nested: bool) -> Iterator[tuple[Formula, bool]]:
    if isinstance(formula, Connective):
        if formula.operator == "->":
            yield formula.operands[0], is_nested
        for operand in formula.operands:
            yield from _premises(operand, is_nested or formula.operator in TEMPORAL)


def _text(formula: Formula) -> str:
    if isinstance(formula, Happened):
        return formula.action
    if isinstance(formula, Holds):
        return formula.text
    *left, right = (
        f"({_text(each)})" if isinstance(each, Connective) and each.operands[1:] else _text(each)
        for each in formula.operands
    )
    return " ".join([*left, formula.operator, right])


def _idle_threads(program: Program, coverage: Coverage, forbidden: set[str]) -> list[str]:
    """A thread has moved if one that it forks has. Of a thread that has not, those that it forks go unnamed."""
    own = defaultdict[int, list[tuple[Move, Party]]](list)
    for move in (*program.moves, *program.rendezvous):
        for party in move.parties:
            own[party.thread].append((move, party))
    parents = {slot.parent for slot in program.slots}
    for thread, slot in enumerate(program.slots):
        if thread not in parents and slot.start not in slot.finals:
            own.setdefault(thread, [])  # it can neither move nor end
    movers = {party.thread for move in coverage.moves for party in program.moves[move].parties}
    excused = {each.slot for each in program.resources}
    excused.update(above for thread in movers for above in program.ancestors(thread))
    idle = {
        thread
        for thread in own.keys() - excused
        if not _only_raises_alarm(program, thread, own[thread], forbidden)
    }
    outermost = (thread for thread in sorted(idle) if len(idle.intersection(program.ancestors(thread))) == 1)
    return [program.slots[thread].name for thread in outermost]


def _only_raises_alarm(
    program: Program, thread: int, moves: list[tuple[Move, Party]], forbidden: set[str]
) -> bool:
    """Whether the thread is not meant to move: all that it does, or does first, is forbidden or is an `assert`."""
    start = program.slots[thread].start
    first = [party for move, party in moves if start in dict(move.guards).get(thread, [start])]
    if first and all(party.action in forbidden for party in first):
        return True
    effects = [item.effect for _, party in moves if party.command for item in party.command.items]
    actions = [party.action for _, party in moves if party.action]
    others = [each for each in effects if not isinstance(each, Condition)]
    is_alarm = [*(each in forbidden for each in actions), *(isinstance(each, Assertion) for each in others)]
    return bool(is_alarm) and all(is_alarm)
