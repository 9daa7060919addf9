"""The walk over terms from the leaves up, without recursion, and the folds that everything needs."""

from collections.abc import Callable, Container, Hashable, Iterable, Iterator, Mapping
from operator import attrgetter
from typing import TypeVar

from cka.kernel.terms.nodes import Term, node

N = TypeVar("N", bound=Hashable)
T = TypeVar("T")
_SHALLOW = 32  # nodes: so small a term is folded on Python's stack, which is faster
args_of: Callable[[Term], tuple[Term, ...]] = attrgetter("args")


def postorder(
    roots: Iterable[N], children: Callable[[N], Iterable[N]], known: Container[N] = ()
) -> Iterator[N]:
    """Each node of an acyclic graph once, after its children. Nodes in `known` are not entered."""
    seen: set[N] = set()
    path: list[N] = []
    stack = [iter(roots)]
    while stack:
        for item in stack[-1]:
            if item in seen or item in known:
                continue
            seen.add(item)
            below = children(item)
            if below:
                path.append(item)
                stack.append(iter(below))
                break
            yield item
        else:
            stack.pop()
            if path:
                yield path.pop()


def subterms(*terms: Term) -> Iterator[Term]:
    return postorder(terms, args_of)


def fold(term: Term, combine: Callable[[Term, list[T]], T], memo: dict[Term, T] | None = None) -> T:
    """Combine each distinct subterm with the values of its operands, from the leaves up."""
    values: dict[Term, T] = {} if memo is None else memo
    if term in values:
        return values[term]
    if term.size <= _SHALLOW:
        return _fold_shallow(term, combine, values)
    for sub in postorder((term,), args_of, values):
        values[sub] = combine(sub, [values[arg] for arg in sub.args])
    return values[term]


def _fold_shallow(term: Term, combine: Callable[[Term, list[T]], T], values: dict[Term, T]) -> T:
    """Instances of axioms are folded by the million, and are too small to need a stack of their own."""
    parts = []
    for arg in term.args:  # a comprehension would double the frames
        parts.append(values[arg] if arg in values else _fold_shallow(arg, combine, values))
    value = values[term] = combine(term, parts)
    return value


def rebuild(term: Term, args: list[Term]) -> Term:
    return node(term.op, tuple(args), term.label) if args else term


def substitute(term: Term, values: Mapping[Term, Term]) -> Term:
    """Replace the given subterms, all at once."""
    return fold(term, rebuild, dict(values)) if values else term
