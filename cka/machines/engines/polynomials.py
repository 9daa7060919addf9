"""Cancels products in an expression, as in `x * y - y * x + x`, which gates and decision diagrams are slow to do.

Each part is a polynomial in *atoms*: the parts that are not sums or products of numbers. A part is written anew only
if that saves a product of two unknowns, since a circuit is best compared with an expression of its own shape. An atom
that may have no value is kept, with the factor 0, when it cancels.
"""

from collections import Counter
from collections.abc import Hashable
from typing import NamedTuple

from cka.core.expressions import COMPARISONS, Expression, Kind, kind_of, take_operands

_MOST_TERMS = 256
_HIGHEST_DEGREE = 16
_WIDEST_FACTOR = 4096  # bits
_SPARE = 64  # items by which repeated atoms may lengthen a part that is written anew
_COMMUTATIVE = ("*", "&", "|", "^")
_MAY_FAIL = ("//", "%", "<<", ">>", "[]", "[:]", "int()", ".split")

_Monomial = tuple[int, ...]  # the numbers of its atoms, in order
_Polynomial = dict[_Monomial, int]  # no factor is 0


class _Part(NamedTuple):
    written: Expression
    kind: Kind
    value: _Polynomial
    risks: frozenset[int]  # it has a value exactly if all these atoms do
    products: int  # of two unknowns, as it is written, outside its atoms

    @property
    def constant(self) -> int | None:
        return None if any(self.value) else self.value.get((), 0)


def cancelled(expression: Expression) -> Expression:
    """An expression with the same value on every input, and without one where this has none."""
    if "*" not in expression:
        return expression
    cancelling, stack = _Cancelling(), list[_Part]()
    for item in expression:
        stack.append(cancelling.applied(item, take_operands(stack, item)))
    return stack[0].written


def _sum(one: _Polynomial, other: _Polynomial, sign: int) -> _Polynomial:
    total = Counter(one)
    total.update({monomial: sign * factor for monomial, factor in other.items()})
    return {monomial: factor for monomial, factor in total.items() if factor}


def _product(one: _Polynomial, other: _Polynomial) -> _Polynomial | None:
    """None if it is too large."""
    if len(one) * len(other) > _MOST_TERMS:
        return None
    total = Counter[_Monomial]()
    for left, factor in one.items():
        for right, other_factor in other.items():
            total[tuple(sorted(left + right))] += factor * other_factor
    if any(len(each) > _HIGHEST_DEGREE or total[each].bit_length() > _WIDEST_FACTOR for each in total):
        return None
    return {monomial: factor for monomial, factor in total.items() if factor}


def _combined(sign: int | str, left: _Part, right: _Part) -> _Part | None:
    """The operator's result on two numbers, if that is a polynomial."""
    value, products = None, left.products + right.products
    if sign in ("+", "-") and len(left.value) + len(right.value) <= _MOST_TERMS:
        value = _sum(left.value, right.value, 1 if sign == "+" else -1)
    elif sign == "*":
        value = _product(left.value, right.value)
        if left.constant is None and right.constant is None:
            products += 1
    elif sign == "<<" and right.constant is not None and 0 <= right.constant < _WIDEST_FACTOR:
        value = _product(left.value, {(): 1 << right.constant})
    if value is None:
        return None
    return _Part(
        (*left.written, *right.written, sign), Kind.NUMBER, value, left.risks | right.risks, products
    )


def _products_in(value: _Polynomial) -> int:
    return sum(len(monomial) - 1 for monomial in value if monomial)


def _saves_a_product(part: _Part) -> bool:
    return _products_in(part.value) < part.products


def _may_fail(item: int | str, operands: list[_Part], kind: Kind) -> bool:
    if any(each.risks for each in operands):
        return True
    if item in ("//", "%", ">>"):
        return (operands[1].constant or 0) <= 0
    return item in _MAY_FAIL or (item == "*" and kind is Kind.TEXT)


class _Cancelling:
    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {}
        self._atoms: list[Expression] = []

    def applied(self, item: int | str, operands: list[_Part]) -> _Part:
        if isinstance(item, int):
            return _Part((item,), Kind.NUMBER, {(): item} if item else {}, frozenset(), 0)
        if [each.kind for each in operands] == [Kind.NUMBER, Kind.NUMBER]:
            if (part := _combined(item, *operands)) is not None:
                return self._tidied(part)
            difference = _combined("-", *operands) if item in COMPARISONS else None
            if difference is not None and _saves_a_product(difference):
                operands = [self._tidied(difference), self.applied(0, [])]
        return self._atom(item, operands)

    def _atom(self, item: int | str, operands: list[_Part]) -> _Part:
        """Two are the same if their operands have the same polynomials and the same risks."""
        kind = kind_of(item, [each.kind for each in operands])
        keys = [(sorted(each.value.items()), sorted(each.risks)) for each in operands]
        key = tuple(
            (*value, None, *risks) for value, risks in (sorted(keys) if item in _COMMUTATIVE else keys)
        )
        written = (*(each for operand in operands for each in operand.written), item)
        number = self._numbers.setdefault((item, key), len(self._atoms))
        if number == len(self._atoms):
            self._atoms.append(written)
        risks = frozenset([number] if _may_fail(item, operands, kind) else [])
        return _Part(written, kind, {(number,): 1}, risks, 0)

    def _tidied(self, part: _Part) -> _Part:
        if not _saves_a_product(part):
            return part
        terms = {monomial: factor for monomial, factor in part.value.items() if monomial}
        terms |= {(atom,): 0 for atom in sorted(part.risks.difference(*terms))}
        if (
            sum(len(self._atoms[atom]) for monomial in terms for atom in monomial)
            > len(part.written) + _SPARE
        ):
            return part
        written: list[int | str] = [part.value.get((), 0)]
        for (first, *others), factor in terms.items():
            written += self._atoms[first]
            for atom in others:
                written += [*self._atoms[atom], "*"]
            written += [] if abs(factor) == 1 else [abs(factor), "*"]
            written.append("-" if factor < 0 else "+")
        return part._replace(written=tuple(written), products=_products_in(part.value))
