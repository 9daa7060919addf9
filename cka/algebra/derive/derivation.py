"""Derivations: proofs of `s = t` or `s <= t` between flat terms, as plain data.

Searches build these freely, since they are cheap and prove nothing. Only `replay` takes one to the kernel.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Literal

from cka.core.errors import InternalError
from cka.core.terms import (
    ZERO,
    Op,
    Term,
    action,
    actions,
    add,
    flat,
    fold,
    join,
    minus,
    operands,
    postorder,
    rebuild,
    show,
    star,
)
from cka.kernel import rules
from cka.kernel.axioms import AXIOMS, Relation

Binding = Mapping[Term, Term]
Kind = Literal["same", "law", "flip", "chain", "inside", "grow", "both", "restate", "method", "oracle"]


@dataclass(eq=False, frozen=True, slots=True)
class Fact:
    """Something to cite. Its `variables` stand for any terms; its other names are fixed."""

    name: str
    conclusion: Relation
    theorem: rules.Theorem
    premises: tuple[Relation, ...] = ()
    variables: tuple[Term, ...] = ()


@dataclass(eq=False, slots=True)
class Derivation:
    kind: Kind
    left: Term
    right: Term
    exact: bool
    parts: tuple["Derivation", ...] = ()
    fact: Fact | None = None  # of a law, with the binding; its parts prove the premises
    binding: Binding | None = None
    op: int = 0  # of `inside`
    name: str = ""  # of a method or oracle

    @property
    def relation(self) -> Relation:
        return Relation(self.left, self.right, self.exact)


class Deferred:
    """A derivation that is built only if it is called for, from those of its parts."""

    __slots__ = ("_build", "_parts")

    def __init__(self, build: Callable[..., Derivation], *parts: "Deferred") -> None:
        self._build = build
        self._parts = parts

    def __call__(self) -> Derivation:
        built: dict[Deferred, Derivation] = {}
        for each in postorder((self,), lambda item: item._parts):
            built[each] = each._build(*(built[part] for part in each._parts))
        return built[self]


def flat_relation(relation: Relation) -> Relation:
    return Relation(flat(relation.left), flat(relation.right), relation.exact)


def _flat_node(term: Term, args: list[Term]) -> Term:
    if term.op & Op.LISTS:
        return join(term.op, args)
    if term.op & Op.STARS:
        return star(args[0], term.op)
    return flat(rebuild(term, args)) if args else term


def instance(pattern: Term, binding: Binding) -> Term:
    """The flat term that the pattern becomes."""
    return fold(pattern, _flat_node, dict(binding)) if binding else flat(pattern)


@cache
def axiom_fact(name: str) -> Fact:
    axiom = AXIOMS[name]
    names = actions(*axiom.conclusion[:2])
    return Fact(name, axiom.conclusion, rules.axiom(name), axiom.premises, tuple(names))


def assumed(name: str, relation: Relation) -> Fact:
    return Fact(name, relation, rules.hypothesis(*relation.equation))


def same(term: Term) -> Derivation:
    return Derivation("same", term, term, True)


def law(fact: Fact, binding: Binding | None = None, premises: Sequence[Derivation] = ()) -> Derivation:
    left, right, exact = fact.conclusion
    binding = binding or {}
    return Derivation(
        "law", instance(left, binding), instance(right, binding), exact, tuple(premises), fact, binding
    )


def axiom(name: str, *premises: Derivation, **values: Term) -> Derivation:
    return law(axiom_fact(name), {action(key): value for key, value in values.items()}, premises)


def flip(equation: Derivation) -> Derivation:
    if equation.kind in ("same", "flip"):
        return equation.parts[0] if equation.parts else equation
    return Derivation("flip", equation.right, equation.left, True, (equation,))


def chain(*links: Derivation) -> Derivation:
    for one, other in pairwise(links):
        if one.right is not other.left:
            raise InternalError(f"a chain breaks between {show(one.right, 200)} and {show(other.left, 200)}")
    parts = tuple([link for link in links if link.left is not link.right])
    if len(parts) == 1:
        return parts[0]
    if links[0].left is links[-1].right:
        return same(links[0].left)
    return Derivation("chain", parts[0].left, parts[-1].right, all(part.exact for part in parts), parts)


def inside(op: int, items: Iterable[Derivation | Term]) -> Derivation:
    """Congruence and monotonicity. An item that is a term stays as it is."""
    parts: list[Derivation] = []
    kept: list[Term] = []
    for item in items:
        if isinstance(item, Term) or item.left is item.right:
            kept.append(item if isinstance(item, Term) else item.left)
            continue
        if kept and op == Op.SEQ:
            parts.append(same(join(op, kept)))
            kept = []
        parts.append(item)
    if op & Op.STARS:
        if kept:
            return same(star(kept[0], op))
        left, right = star(parts[0].left, op), star(parts[0].right, op)
    else:
        if kept or not parts:
            parts.append(same(join(op, kept)))
        if len(parts) == 1:
            return parts[0]
        left, right = join(op, [part.left for part in parts]), join(op, [part.right for part in parts])
    return Derivation("inside", left, right, all(part.exact for part in parts), tuple(parts), op=op)


def grows(left: Term, right: Term) -> bool:
    """Whether `right` is `left` with more summands, or `left` is 0."""
    return left is ZERO or not minus(operands(left, Op.SUM), operands(right, Op.SUM))


def grow(left: Term, right: Term) -> Derivation:
    return same(left) if left is right else Derivation("grow", left, right, False)


def both(below: Derivation, above: Derivation) -> Derivation:
    """From `s <= t` and `t <= s`, `s = t`."""
    if below.exact or above.exact:
        return below if below.exact else flip(above)
    return Derivation("both", below.left, below.right, True, (below, above))


def as_equation(order: Derivation) -> Derivation:
    """From `s <= t`, `s + t = t`."""
    return Derivation("restate", add(order.left, order.right), order.right, True, (order,))


def as_order(equation: Derivation, lower: Term) -> Derivation:
    """From `lower + t = t`, `lower <= t`."""
    return Derivation("restate", lower, equation.right, False, (equation,))


def method(name: str, body: Derivation) -> Derivation:
    """The same proof, which a written step gives by citing the method."""
    return (
        body
        if body.kind == "same"
        else Derivation("method", body.left, body.right, body.exact, (body,), name=name)
    )


def oracle(name: str, relation: Relation, given: Sequence[Derivation] = ()) -> Derivation:
    """A step that `decide`, `smt` or `sorry` vouches for, from the given facts."""
    return Derivation("oracle", *flat_relation(relation), tuple(given), name=name)
