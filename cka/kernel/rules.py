"""Theorems, and the rules that make them: equational logic with hypotheses.

A theorem says: in every algebra of its theory, for all values of its names, its hypotheses imply
`left = right`. A `lockstep`, `interleaving` or `shared` theorem speaks of one model and of its actions as
they stand, so it takes no substitution. Every rule passes on the hypotheses, theory and oracle tags of its premises.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NoReturn

from cka.kernel import terms
from cka.kernel.axioms import AXIOMS, KERNEL_THEORIES, Equation, KernelTheory, is_one_model, usable
from cka.kernel.terms import Op, Term, flat, node, show


class KernelError(Exception):
    """A rule was applied to something that it does not fit."""


class Theorem:
    __slots__ = ("data", "hypotheses", "left", "oracles", "premises", "right", "rule", "theory")

    left: Term
    right: Term
    hypotheses: frozenset[Equation]
    theory: KernelTheory
    oracles: frozenset[str]
    # How it was made, for certificates.
    rule: str
    data: Any
    premises: tuple["Theorem", ...]

    def __init__(self) -> None:
        raise KernelError("only the rules of the kernel make a theorem")

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise KernelError("a theorem cannot be changed")


_NONE: frozenset[Any] = frozenset()


def _union(first: frozenset[Any], second: frozenset[Any]) -> frozenset[Any]:
    if first is second or not second:
        return first
    if not first or first <= second:
        return second
    return first if second <= first else first | second


def _conclude(
    rule: str,
    data: object,
    premises: tuple[Theorem, ...],
    left: Term,
    right: Term,
    hypotheses: Iterable[Equation] | None = None,
    theory: KernelTheory = "pomset",
    oracles: frozenset[str] = _NONE,
) -> Theorem:
    """Private to the kernel. Without `hypotheses`, the theorem has all those of its premises."""
    if theory not in KERNEL_THEORIES:
        raise KernelError(f"there is no theory {theory!r}")
    assumed = _NONE if hypotheses is None else frozenset(hypotheses)
    ops = left.ops | right.ops
    for one, other in assumed:
        ops |= one.ops | other.ops
    if ops & ~Op.CORE:
        raise KernelError("the kernel takes only terms of 0, 1, actions and the five operators")
    for premise in premises:
        if premise.theory != theory and not usable(premise.theory, theory):
            if not usable(theory, premise.theory):
                raise KernelError(f"cannot mix the theories {theory} and {premise.theory}")
            theory = premise.theory
        oracles = _union(oracles, premise.oracles)
        if hypotheses is None:
            assumed = _union(assumed, premise.hypotheses)
    theorem = object.__new__(Theorem)
    put = object.__setattr__
    put(theorem, "left", left)
    put(theorem, "right", right)
    put(theorem, "hypotheses", assumed)
    put(theorem, "theory", theory)
    put(theorem, "oracles", oracles)
    put(theorem, "rule", rule)
    put(theorem, "data", data)
    put(theorem, "premises", premises)
    return theorem


def _quote(term: Term) -> str:
    return f"`{show(term, limit=120)}`"


def axiom(name: str) -> Theorem:
    """`axiom("A14")` is `x + y.z <= z |- y*.x <= z`."""
    if name not in AXIOMS:
        raise KernelError(f"there is no axiom {name!r}")
    law = AXIOMS[name]
    premises = [premise.equation for premise in law.premises]
    return _conclude("axiom", name, (), *law.conclusion.equation, premises, law.theory)


def hypothesis(left: Term, right: Term) -> Theorem:
    """`s = t |- s = t`."""
    return _conclude("hypothesis", None, (), left, right, [(left, right)])


def reflexivity(term: Term) -> Theorem:
    """`|- t = t`."""
    return _conclude("reflexivity", None, (), term, term)


def symmetry(theorem: Theorem) -> Theorem:
    """From `s = t`, `t = s`."""
    return _conclude("symmetry", None, (theorem,), theorem.right, theorem.left)


def transitivity(first: Theorem, second: Theorem) -> Theorem:
    """From `s = t` and `t = u`, `s = u`."""
    if first.right is not second.left:
        raise KernelError(
            f"transitivity: one equation ends at {_quote(first.right)} "
            f"and the next starts at {_quote(second.left)}"
        )
    return _conclude("transitivity", None, (first, second), first.left, second.right)


def congruence(op: int, parts: Sequence[Theorem]) -> Theorem:
    """From each `s_i = t_i`, `op(s_1, ...) = op(t_1, ...)`."""
    list_fits = op in (Op.SUM, Op.SEQ, Op.PAR) and len(parts) >= 2
    if not (list_fits or (op in (Op.STAR, Op.PSTAR) and len(parts) == 1)):
        raise KernelError(f"congruence: this operator does not take {len(parts)} operands")
    left = node(op, tuple([part.left for part in parts]))
    right = node(op, tuple([part.right for part in parts]))
    return _conclude("congruence", op, tuple(parts), left, right)


def substitution(theorem: Theorem, values: Mapping[Term, Term]) -> Theorem:
    """Put terms for names, all at once, in the hypotheses too."""
    if is_one_model(theorem.theory):
        raise KernelError(f"substitution: a theorem of {theorem.theory} does not survive it")
    for name in values:
        if name.op != Op.ACTION:
            raise KernelError(f"substitution: {_quote(name)} is not a name")
    memo = dict(values)

    def put(term: Term) -> Term:
        return terms.fold(term, terms.rebuild, memo)

    hypotheses = [(put(left), put(right)) for left, right in theorem.hypotheses]
    return _conclude(
        "substitution", dict(values), (theorem,), put(theorem.left), put(theorem.right), hypotheses
    )


def discharge(theorem: Theorem, premise: Theorem) -> Theorem:
    """From `H, s = t |- c` and `G |- s = t`, `H, G |- c`."""
    equation = (premise.left, premise.right)
    if equation not in theorem.hypotheses:
        raise KernelError(f"discharge: {_quote(premise.left)} = {_quote(premise.right)} is no hypothesis")
    hypotheses = _union(theorem.hypotheses - {equation}, premise.hypotheses)
    return _conclude("discharge", None, (theorem, premise), theorem.left, theorem.right, hypotheses)


def ac(left: Term, right: Term) -> Theorem:
    """`|- s = t`, if they differ only by A1, A2, A6, P1 and P2."""
    if flat(left) is not flat(right):
        raise KernelError(f"ac: {_quote(left)} and {_quote(right)} differ by more than order and brackets")
    return _conclude("ac", None, (), left, right)
