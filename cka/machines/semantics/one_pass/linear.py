"""Linear expressions, and the finite automata that test them on numbers which come a bit of each at a time.

An expression is split into cases. Each has tests on linear forms, and a linear form for its value. For any values of
the names, exactly one case passes its tests.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cka.core.expressions import COMPARISONS, OPERANDS, Expression, take_operands
from cka.core.expressions.evaluation import OPERATORS

_MOST_CASES = 512
_LONGEST_SHIFT = 64
_SIGNS = frozenset((-1, 0, 1))


class _NotLinear(Exception):
    pass


def _sign(number: int) -> int:
    return max(-1, min(1, number))


class Form(NamedTuple):
    factors: tuple[int, ...]  # one for each name
    constant: int

    @property
    def is_constant(self) -> bool:
        return not any(self.factors)

    def plus(self, other: "Form") -> "Form":
        factors = tuple(one + another for one, another in zip(self.factors, other.factors, strict=True))
        return Form(factors, self.constant + other.constant)

    def times(self, number: int) -> "Form":
        return Form(tuple(factor * number for factor in self.factors), self.constant * number)

    def fixed(self, number: int) -> "Form":
        """The constant, as a form over the same names."""
        return Form((0,) * len(self.factors), number)

    def of_bits(self, bits: Sequence[int]) -> int:
        return sum(factor * bit for factor, bit in zip(self.factors, bits, strict=True))


Reading = tuple[int, int]


class FormAutomaton(NamedTuple):
    """An automaton that finds a form's remainder, or its sign if the modulus is 0.

    Lowest bit first, a reading is the carry and whether a bit of the value was 1, or the remainder and the next bit's
    weight. Highest first, it is the sum so far, which is cut off where its sign can no longer change.
    """

    form: Form
    modulus: int = 0

    def start(self, highest_first: bool) -> Reading:
        return (0, 0) if highest_first else (self.form.constant, 1 if self.modulus else 0)

    def after(self, reading: Reading, bits: Sequence[int], highest_first: bool) -> Reading:
        (value, extra), added = reading, self.form.of_bits(bits)
        if highest_first and self.modulus:
            return (2 * value + added) % self.modulus, 0
        if highest_first:
            decisive = sum(map(abs, self.form.factors)) + abs(self.form.constant) + 1
            return max(-decisive, min(decisive, 2 * value + added)), 0
        if self.modulus:
            return (value + extra * added) % self.modulus, 2 * extra % self.modulus
        return (value + added) >> 1, extra | (value + added) & 1

    def result(self, reading: Reading, highest_first: bool) -> int:
        value, extra = (reading[0] + self.form.constant, 0) if highest_first else reading
        return value % self.modulus if self.modulus else _sign(value) or extra


Tests = tuple[tuple[FormAutomaton, frozenset[int]], ...]  # each automaton must give one of these results
Condition = tuple[Tests, ...]  # one of them must pass


class Case(NamedTuple):
    tests: Tests
    value: Form


def cases_of(expression: Expression, names: Sequence[str]) -> list[Case] | None:
    """None if it is not linear in these names, or has too many cases."""
    stack: list[list[Case]] = []
    for item in expression:
        if isinstance(item, int) or item in names:
            form = Form(tuple(int(item == name) for name in names), item if isinstance(item, int) else 0)
            stack.append([Case((), form)])
        elif item in OPERANDS:
            cases: list[Case] = []
            try:
                for case in _applied(item, take_operands(stack, item)):
                    cases.append(case)
                    if len(cases) > _MOST_CASES:
                        return None
            except _NotLinear:
                return None
            stack.append(cases)
        else:
            return None
    return stack[0]


def condition_of(cases: list[Case], is_true: bool) -> Condition:
    return tuple(tests for case in cases for tests, truth in _truths(case) if truth == is_true)


def _split(case: Case, signs: frozenset[int]) -> list[tuple[Tests, bool]]:
    """By whether the value has one of these signs."""
    tests, form = case
    if form.is_constant:
        return [(tests, _sign(form.constant) in signs)]
    return [
        ((*tests, (FormAutomaton(form), signs)), True),
        ((*tests, (FormAutomaton(form), _SIGNS - signs)), False),
    ]


def _truths(case: Case) -> list[tuple[Tests, bool]]:
    return _split(case, _SIGNS - {0})


def _applied(sign: str, operands: list[list[Case]]) -> Iterator[Case]:
    for first in operands[0]:
        if sign == "!":
            yield from (Case(tests, first.value.fixed(int(not truth))) for tests, truth in _truths(first))
        elif sign in ("&&", "||", "?:"):
            for tests, truth in _truths(first):
                if sign != "?:" and truth == (sign == "||"):
                    yield Case(tests, first.value)
                else:
                    chosen = operands[1] if truth else operands[-1]
                    yield from (Case(tests + each.tests, each.value) for each in chosen)
        elif len(operands) == 2:
            for second in operands[1]:
                yield from _binary(sign, first.tests + second.tests, first.value, second.value)
        else:
            raise _NotLinear


def _binary(sign: str, tests: Tests, left: Form, right: Form) -> list[Case]:
    number = right.constant if right.is_constant else None
    if sign in ("+", "-"):
        return [Case(tests, left.plus(right.times(1 if sign == "+" else -1)))]
    if sign in COMPARISONS:
        signs = frozenset(each for each in _SIGNS if OPERATORS[sign](each, 0))
        difference = Case(tests, left.plus(right.times(-1)))
        return [Case(each, left.fixed(int(truth))) for each, truth in _split(difference, signs)]
    if sign == "*" and left.is_constant:
        return [Case(tests, right.times(left.constant))]
    if sign == "*" and number is not None:
        return [Case(tests, left.times(number))]
    if sign == "<<" and number is not None and 0 <= number <= _LONGEST_SHIFT:
        return [Case(tests, left.times(1 << number))]
    if sign == "%" and number is not None and 0 < number <= _MOST_CASES:
        automaton = FormAutomaton(left, number)
        return [Case((*tests, (automaton, frozenset([rest]))), left.fixed(rest)) for rest in range(number)]
    raise _NotLinear
