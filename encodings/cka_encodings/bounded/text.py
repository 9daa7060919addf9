"""Boolean terms of SMT-LIB, with `true` and `false` folded away.

A *template* is a term in which `s7` is cell 7 of some state, and `c3` is the value of choice 3.
"""

import re
from collections.abc import Iterable, Sequence

_PLACEHOLDER = re.compile(r"\b([sc])(\d+)\b")


def all_of(terms: Iterable[str]) -> str:
    return _joined("and", terms, unit="true", zero="false")


def any_of(terms: Iterable[str]) -> str:
    return _joined("or", terms, unit="false", zero="true")


def _joined(operator: str, terms: Iterable[str], unit: str, zero: str) -> str:
    kept = [term for term in terms if term != unit]
    if zero in kept:
        return zero
    if len(kept) > 1:
        return f"({operator} {' '.join(kept)})"
    return kept[0] if kept else unit


def negated(term: str) -> str:
    return {"true": "false", "false": "true"}.get(term) or f"(not {term})"


def implies(premise: str, conclusion: str) -> str:
    return any_of([negated(premise), conclusion])


def all_equal(left: Iterable[str], right: Iterable[str]) -> str:
    return all_of(f"(= {one} {other})" for one, other in zip(left, right, strict=True))


def let(bindings: Sequence[tuple[str, str]], body: str) -> str:
    """Each binding may use those before it."""
    if body in ("true", "false"):
        return body
    return "".join(f"(let (({name} {term})) " for name, term in bindings) + body + ")" * len(bindings)


def for_all(names: Iterable[str], sort: str, body: str) -> str:
    bound = " ".join(f"({name} {sort})" for name in names)
    return f"(forall ({bound}) {body})" if bound else body


def declared(names: Iterable[str], sort: str) -> str:
    return "".join(f"(declare-const {name} {sort})\n" for name in names)


def asserted(*terms: str) -> str:
    return "".join(f"(assert {term})\n" for term in terms if term != "true")


def instance(template: str, state: Sequence[str], choices: Sequence[str] = ()) -> str:
    return _PLACEHOLDER.sub(lambda found: (state if found[1] == "s" else choices)[int(found[2])], template)
