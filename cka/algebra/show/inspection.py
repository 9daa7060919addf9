"""What `cka inspect` says of a term."""

from itertools import islice
from typing import Any

from cka.algebra.prove.facts import plain_expander
from cka.algebra.semantics import shapes
from cka.algebra.semantics.enumeration import pomsets
from cka.algebra.semantics.short_runs import short_runs
from cka.algebra.show.limits import require_writable
from cka.core.boolean import name_of, tests_in
from cka.core.errors import InputError
from cka.core.fuel import Fuel
from cka.core.terms import Op, Term, fold
from cka.kernel.axioms import Theory

_MOST_POMSETS = 100_000


def _nesting(term: Term, op: int) -> int:
    """How deep an operator is nested. A list of any length counts once."""
    return fold(term, lambda sub, depths: max(depths, default=0) + (sub.op == op))


def inspection(term: Term, theory: Theory, events: int) -> dict[str, Any]:
    require_writable(term)
    expanded = plain_expander()(term)
    found = None
    with Fuel(30 * _MOST_POMSETS) as fuel:
        found = list(islice(pomsets(expanded, theory, events, fuel), _MOST_POMSETS + 1))
    if found is None or len(found) > _MOST_POMSETS:
        raise InputError(f"the term has too many pomsets of up to {events} events to list; lower --events")
    return {
        "version": 1,
        "term": str(term),
        "theory": theory,
        "nullable": expanded.nullable,
        "parallel_depth": _nesting(expanded, Op.PAR),
        "parallel_star_depth": _nesting(expanded, Op.PSTAR),
        "events": events,
        "pomsets": [_measures(each) for each in found],
    }


def _measures(pomset: Term) -> dict[str, Any]:
    factors = shapes.factors(pomset, Op.PAR if pomset.op == Op.PAR else Op.SEQ)
    texts = {factor: str(factor) for factor in set(factors)}
    return {
        "pomset": str(pomset),
        "events": shapes.events(pomset),
        "width": int(shapes.width(pomset)),
        "depth": shapes.depth(pomset),
        "kind": {Op.PAR: "parallel", Op.SEQ: "sequential", Op.ONE: "empty"}.get(pomset.op, "primitive"),
        "factors": [texts[factor] for factor in factors],
    }


def inspection_text(facts: dict[str, Any]) -> str:
    rows = facts["pomsets"]
    lines = [
        f"term:       {facts['term']}",
        f"nullable:   {'yes' if facts['nullable'] else 'no'}",
        f"||-depth:   {facts['parallel_depth']}",
        f"<*>-depth:  {facts['parallel_star_depth']}",
        f"pomsets of up to {facts['events']} events in {facts['theory']}: {len(rows)}",
    ]
    column = max((len(row["pomset"]) for row in rows), default=0)
    for row in rows:
        factors = f"  {row['kind']} factors: {', '.join(row['factors'])}" if row["events"] > 1 else ""
        lines.append(f"  {row['pomset']:<{column}}  width {row['width']}  depth {row['depth']}{factors}")
    return "\n".join(lines)


def program_inspection(term: Term, events: int) -> dict[str, Any]:
    """Of a term in `kat`, where only actions count as events."""
    require_writable(term)
    found = None
    with Fuel(10 * _MOST_POMSETS) as fuel:
        found = short_runs(plain_expander()(term), events, fuel)
    if found is None:
        raise InputError(f"the term has too many runs of up to {events} actions to list; lower --events")
    return {
        "version": 1,
        "term": str(term),
        "theory": "kat",
        "tests": sorted(map(name_of, tests_in(term))),
        "events": events,
        "strings": [str(each) for each in found],
    }


def program_text(facts: dict[str, Any]) -> str:
    lines = [
        f"term:   {facts['term']}",
        f"tests:  {', '.join(facts['tests']) or 'none'}",
        f"runs of up to {facts['events']} actions in kat: {len(facts['strings'])}",
    ]
    return "\n".join([*lines, *(f"  {each}" for each in facts["strings"])])
