"""Takes a derivation to the kernel. `s <= t` becomes the theorem `s + t = t`."""

from collections.abc import Callable, Mapping, Sequence

from cka.algebra.derive.derivation import Derivation, Fact, axiom_fact
from cka.algebra.derive.laws import star_monotone
from cka.core.errors import InternalError
from cka.core.terms import (
    ZERO,
    Op,
    Term,
    action,
    add,
    group,
    join,
    minus,
    node,
    operands,
    postorder,
    substitute,
)
from cka.kernel.axioms import Relation
from cka.kernel.rules import (
    Theorem,
    ac,
    congruence,
    discharge,
    reflexivity,
    substitution,
    symmetry,
    transitivity,
)

Oracle = Callable[[Derivation, Sequence[Theorem]], Theorem]
_X, _Y, _Z = map(action, "xyz")


def _no_oracle(derivation: Derivation, given: Sequence[Theorem]) -> Theorem:
    raise InternalError(f"`{derivation.name}` has no place in this derivation")


def _link(*theorems: Theorem) -> Theorem:
    """Transitivity modulo AC."""
    result = theorems[0]
    for theorem in theorems[1:]:
        if result.right is not theorem.left:
            result = transitivity(result, ac(result.right, theorem.left))
        result = transitivity(result, theorem)
    return result


def _fit(theorem: Theorem, left: Term, right: Term) -> Theorem:
    """The same theorem with its sides rearranged into exactly these."""
    if theorem.left is not left:
        theorem = transitivity(ac(left, theorem.left), theorem)
    return theorem if theorem.right is right else transitivity(theorem, ac(theorem.right, right))


def _axiom(name: str, *values: Term) -> Theorem:
    return substitution(axiom_fact(name).theorem, dict(zip((_X, _Y, _Z), values, strict=False)))


def _plus(term: Term, theorem: Theorem) -> Theorem:
    return congruence(Op.SUM, (reflexivity(term), theorem))


def _below_twice(low: Term, first: Theorem, second: Theorem) -> Theorem:
    """From `s + t = t` and `t + u = u`: `s + u = s + t + u = t + u = u`."""
    return _link(symmetry(_plus(low, second)), _plus(second.right, first), second)


class Replay:
    def __init__(self, oracle: Oracle = _no_oracle, derived: Mapping[Fact, Derivation] | None = None) -> None:
        """A fact in `derived` is not taken as it stands: its derivation is replayed too."""
        self._oracle = oracle
        self._derived = {} if derived is None else derived
        self._done: dict[Derivation, Theorem] = {}

    def prove(self, derivation: Derivation, goal: Relation) -> Theorem:
        """The theorem of exactly `goal`. The kernel raises if the derivation shows anything else."""
        self._run(derivation)
        return _fit(self._as(derivation, goal.exact), *goal.equation)

    def _run(self, derivation: Derivation) -> Theorem:
        for each in postorder((derivation,), self._needs, self._done):
            self._done[each] = self._theorem(each)
        return self._done[derivation]

    def _needs(self, step: Derivation) -> Sequence[Derivation]:
        if step.fact is not None and step.fact in self._derived:
            return (*step.parts, self._derived[step.fact])
        return step.parts

    def _as(self, derivation: Derivation, exact: bool) -> Theorem:
        theorem = self._done[derivation]
        if derivation.exact and not exact:
            return _link(_plus(derivation.right, theorem), _axiom("A3", derivation.right))
        return theorem

    def _theorem(self, step: Derivation) -> Theorem:
        parts = step.parts
        proved = [self._done[part] for part in parts]
        match step.kind:
            case "same":
                return reflexivity(step.left)
            case "law":
                return self._law(step)
            case "flip":
                return symmetry(proved[0])
            case "chain":
                return _link(*proved) if step.exact else self._ordered_chain(parts)
            case "inside":
                return congruence(step.op, proved) if step.exact else self._monotone(step.op, parts)
            case "grow" if step.left is ZERO:
                return _axiom("A7", step.right)
            case "grow":
                extra = add(*minus(operands(step.right, Op.SUM), operands(step.left, Op.SUM)))
                return _plus(extra, _axiom("A3", step.left))
            case "both":
                return _link(symmetry(proved[1]), proved[0])
            case "restate":
                return self._as(parts[0], not step.exact)
            case "method":
                return proved[0]
            case "oracle":
                return self._oracle(step, proved)

    def _law(self, step: Derivation) -> Theorem:
        fact, binding = step.fact, step.binding or {}
        if fact is None:
            raise InternalError("a law without its fact")
        theorem = self.prove(self._derived[fact], fact.conclusion) if fact in self._derived else fact.theorem
        theorem = substitution(theorem, binding) if binding else theorem
        for premise, part in zip(fact.premises, step.parts, strict=True):
            left, right = (substitute(side, binding) for side in premise.equation)
            if (left, right) in theorem.hypotheses:
                theorem = discharge(theorem, _fit(self._as(part, premise.exact), left, right))
        return theorem

    def _ordered_chain(self, parts: Sequence[Derivation]) -> Theorem:
        low = parts[0].left
        result = self._as(parts[0], False)
        for part in parts[1:]:
            step = self._done[part]
            result = (
                _link(symmetry(_plus(low, step)), result, step)
                if part.exact
                else _below_twice(low, result, step)
            )
        return result

    def _monotone(self, op: int, parts: Sequence[Derivation]) -> Theorem:
        if op & Op.STARS:
            return self._run(star_monotone(op, parts[0]))
        if op == Op.SUM:
            return congruence(op, [self._as(part, False) for part in parts])
        return self._product(op, parts)[2]

    def _product(self, op: int, parts: Sequence[Derivation]) -> tuple[Term, Term, Theorem]:
        """`s.u <= t.u <= t.v` for the two halves, each by distribution: `s.u + t.u = (s + t).u = t.u`."""
        if all(part.kind == "same" for part in parts):
            term = join(op, [part.left for part in parts])
            return term, term, _axiom("A3", term)
        if len(parts) == 1:
            return parts[0].left, parts[0].right, self._as(parts[0], False)
        s, t, first = self._product(op, parts[: len(parts) // 2])
        u, v, second = self._product(op, parts[len(parts) // 2 :])
        steps = []
        if s is not t:
            spread = _axiom("A4" if op == Op.SEQ else "P3", s, t, u)
            steps.append(_link(symmetry(spread), congruence(op, (first, reflexivity(u)))))
        if u is not v or not steps:
            spread = _axiom("A5" if op == Op.SEQ else "P4", t, u, v)
            steps.append(_link(symmetry(spread), congruence(op, (reflexivity(t), second))))
        low = node(op, (s, u))
        return low, group(op, (t, v)), steps[0] if len(steps) == 1 else _below_twice(low, *steps)
