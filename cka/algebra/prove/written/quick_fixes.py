"""Advice for a step that its reasons do not reach."""

from collections.abc import Iterator, Mapping, Sequence

from cka.algebra.derive.citing_tests import stated_premises
from cka.algebra.derive.derivation import Fact, axiom_fact
from cka.algebra.prove.job import Job
from cka.algebra.prove.written.reasons import AC_LAWS, Pinned, Reasons, search_with
from cka.core.outcomes import Cite, Unpin
from cka.kernel.axioms import AXIOMS, Relation, axioms_of

_LATEST_HAVES = 8
# Shares of a step's usual effort on rewrites in a row.
_EFFORT_WITH_EACH_LAW, _EFFORT_WITH_SIMP = 0.004, 0.05
_TRUTH_FUEL = 50_000


def other_reasons(
    job: Job, reasons: Reasons, haves: Mapping[int, Fact], goal: Relation
) -> Iterator[Cite | Unpin]:
    """What would do, the simplest first: another law, one more law, `simp`."""
    pinned, simp, boolean = reasons.pinned, reasons.simp, reasons.boolean
    candidates = [[axiom_fact(each.name)] for each in axioms_of(job.theory) if each.name not in AC_LAWS]
    if job.hypotheses:
        candidates.append(job.hypotheses)
    by_name = {fact.name: fact for fact in haves.values()}  # a later one hides an earlier one
    candidates += [[fact] for fact in by_name.values()][-_LATEST_HAVES:]

    def instead() -> Iterator[Cite]:
        for facts in candidates:
            if search_with(_unpinned(facts), False).quick(goal):
                yield Cite(facts[0].name, instead=True)

    def adding(in_a_row: bool = False) -> Iterator[Cite]:
        for facts in candidates if reasons.written else ():
            search = search_with(pinned + _unpinned(facts), simp, boolean)
            if search.thorough(goal, _EFFORT_WITH_EACH_LAW) if in_a_row else search.quick(goal):
                yield Cite(facts[0].name, instead=False)

    unpinned = _unpinned([fact for fact, _ in pinned])
    if unpinned != pinned and search_with(unpinned, simp, boolean).quick(goal):
        yield Unpin()
    conditional = any(stated_premises(fact) for fact, _ in pinned)
    # A conditional fact most likely lacks its premise, and any other is most likely the wrong one.
    for advice in (adding, instead) if conditional else (instead, adding):
        yield from advice()
    if search_with((), True).quick(goal):
        yield Cite("simp", instead=True)
    if job.has_tests and not boolean and search_with(pinned, simp, True).quick(goal):
        yield Cite("bool", instead=not reasons.written)
    yield from adding(in_a_row=True)
    if (pinned or boolean) and search_with(pinned, True, boolean).thorough(goal, _EFFORT_WITH_SIMP):
        yield Cite("simp", instead=False)


def in_words(fix: Cite | Unpin, reasons: Reasons) -> str:
    if isinstance(fix, Unpin):
        return "the pinned values do not fit; it would do without them"
    named = f"{fix.name} ({AXIOMS[fix.name]})" if fix.name in AXIOMS else fix.name
    if not fix.instead:
        return f"adding {named} would do"
    return f"{named} would do instead" if reasons.written else f"{named} would do"


def general_advice(job: Job, reasons: Reasons, goal: Relation) -> Iterator[str]:
    for fact in [fact for fact, _ in reasons.pinned if stated_premises(fact)]:
        premises = " and ".join(map(str, stated_premises(fact)))
        yield f"{fact.name} gives {fact.conclusion} only where {premises} is among the other reasons"
    if reasons.boolean and len(reasons.written) == 1:
        yield "bool rewrites only tests that stand together; cite what moves them past actions or stars, or decide"
    if job.decider.holds(goal, _TRUTH_FUEL):
        yield "the step is true: split it into smaller ones, or cite decide"
    if reasons.boolean:
        yield "rearrange the tests in a step of its own, or cite decide in place of bool"


def _unpinned(facts: Sequence[Fact]) -> tuple[Pinned, ...]:
    return tuple((fact, ()) for fact in facts)
