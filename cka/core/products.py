"""Threads under shared resources.

A product travels as a `PRODUCT` node whose operands are its threads and then its resources. That node is the one row
of a system, so whatever keeps out of a system, such as a substitution or a citation's instance, keeps out of it too.
"""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from cka.core.systems import System, solution_at
from cka.core.terms import Op, Term, action, alphabet, node, postorder
from cka.core.terms.substitution import replaced_by

Named = tuple[str, Term]


class Part(NamedTuple):
    """A thread or a resource."""

    name: str
    term: Term
    actions: frozenset[Term]  # all that it mentions, even where they can never happen


class Product(NamedTuple):
    name: str
    threads: tuple[Part, ...]
    resources: tuple[Part, ...]
    shown: frozenset[Term]


def product_term(
    name: str, threads: Sequence[Named], resources: Sequence[Named], shown: Iterable[Term]
) -> Term:
    """What the name of the automaton stands for."""
    names = [[title for title, _ in parts] for parts in (threads, resources)]
    label = json.dumps([name, *names, sorted({each.label for each in shown})])
    row = node(Op.PRODUCT, tuple(term for _, term in (*threads, *resources)), label)
    return solution_at(System(name, ("start",), (False,), (row,)).term, 0, name)


def product_in(system: Term) -> Term | None:
    """The `PRODUCT` node, if that is what the system holds."""
    return system.args[0] if system.args[0].op == Op.PRODUCT else None


@lru_cache(maxsize=64)
def _shown(label: str) -> frozenset[Term]:
    return frozenset(map(action, json.loads(label)[-1]))


def also_showing(row: Term, shown: Iterable[Term]) -> Term:
    *names, labels = json.loads(row.label)
    return node(
        Op.PRODUCT, row.args, json.dumps([*names, sorted({*labels, *(each.label for each in shown)})])
    )


def product_of(row: Term, expand: Callable[[Term], Term] = lambda term: term) -> Product:
    name, threads, resources, _ = json.loads(row.label)
    parts = [
        Part(title, expand(term), mentioned(term))
        for title, term in zip([*threads, *resources], row.args, strict=True)
    ]
    single = _numbered([each for part in parts[: len(threads)] for each in _single_threads(part)])
    return Product(name, single, tuple(parts[len(threads) :]), _shown(row.label))


def _single_threads(part: Part) -> Iterator[Part]:
    """A thread that is itself a parallel counts as several."""
    if part.term.op != Op.PAR:
        yield part
        return
    pending = [part.term]
    while pending:
        term = pending.pop()
        if term.op == Op.PAR:
            pending += reversed(term.args)
        else:
            yield Part(part.name, term, mentioned(term) & part.actions)


def _numbered(threads: Sequence[Part]) -> tuple[Part, ...]:
    """Threads that have one name are told apart by a number."""
    places: dict[str, list[int]] = {}
    for at, thread in enumerate(threads):
        places.setdefault(thread.name, []).append(at)
    named = list(threads)
    for name, namesakes in places.items():
        for number, at in enumerate(namesakes if len(namesakes) > 1 else (), 1):
            named[at] = threads[at]._replace(name=f"{name} ({number})")
    return tuple(named)


def mentioned(term: Term) -> frozenset[Term]:
    """The actions of a term as it is written, but for those that a substitution replaces or a product hides."""

    def combine(sub: Term, inner: list[frozenset[Term]]) -> frozenset[Term]:
        if sub.op == Op.ACTION:
            return frozenset([sub])
        if sub.op == Op.PRODUCT:
            return _shown(sub.label)
        if sub.op == Op.SUBST:
            values = dict(zip(replaced_by(sub), inner[1:], strict=True))
            return frozenset(new for old in inner[0] for new in values.get(old, [old]))
        return frozenset().union(*inner)

    if not term.ops & (Op.SUBST | Op.PRODUCT):
        return alphabet(term)
    found: dict[Term, frozenset[Term]] = {}
    for sub in postorder([term], _outside_products):
        found[sub] = combine(sub, [found[arg] for arg in _outside_products(sub)])
    return found[term]


def _outside_products(term: Term) -> tuple[Term, ...]:
    return () if term.op == Op.PRODUCT else term.args
