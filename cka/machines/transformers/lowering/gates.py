"""A transformer on all inputs of one length, as Boolean gates. They serve circuits and decision diagrams alike.

A value is held as a literal for each number or symbol that it may be. A head combines what the positions j offer by an
associative operation, so if that does not depend on i, one scan over the positions serves every i.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from itertools import product
from math import prod
from typing import Any, NamedTuple, assert_never

from cka.core.expressions import COMPARISONS
from cka.machines.transformers.model import (
    ACCEPT,
    INPUT,
    OUTPUT,
    Apply,
    Choice,
    Constant,
    Expression,
    Head,
    Index,
    Read,
    Transformer,
    Value,
    parts_of,
)
from cka.machines.transformers.semantics.evaluation import Undefined, allowed, applied
from cka_encodings.circuit import FALSE, TRUE, Gates, TooLarge

_MOST_PAIRS = 250_000  # of the values that the two operands of an operator may have


class Lowered(NamedTuple):
    """Where `faults` is true, the others mean nothing."""

    accepts: int
    output: list[dict[str, int]]
    faults: int


class _Symbolic(NamedTuple):
    """Exactly one case is true, even where the value faults. In a head, the case None is "no answer yet"."""

    cases: Mapping[Any, int]
    faults: int = FALSE

    @property
    def truth(self) -> int:
        return -self.cases.get(0, FALSE)


_AtPositions = Callable[[int, int], _Symbolic]  # of i and j
_NO_ANSWER = _Symbolic({None: TRUE})


def lowered(gates: Gates, transformer: Transformer, text: Sequence[Mapping[str, int]]) -> Lowered:
    """At each position of the text exactly one symbol is true. Raises `TooLarge` or `TooBig`."""
    table = {INPUT: [_Symbolic(cell) for cell in text]}
    for name, expression in transformer.lines.items():
        line = _Lowering(gates, table, {}).function(expression)
        table[name] = [line(i, 0) for i in range(len(text))]
    return Lowered(
        table[ACCEPT][-1].truth if ACCEPT in table else TRUE,
        [dict(each.cases) for each in table.get(OUTPUT, ())],
        gates.any(each.faults for row in table.values() for each in row),
    )


class _Lowering:
    """`known` has lines whose value at i is taken to be this one."""

    def __init__(
        self, gates: Gates, table: Mapping[str, list[_Symbolic]], known: Mapping[str, Value]
    ) -> None:
        self._gates, self._table, self._known = gates, table, known
        self._n = len(table[INPUT])

    def function(self, expression: Expression) -> _AtPositions:
        """It is worked out once for each value of the indices that it mentions."""
        function, indices = self._uncached(expression), self._indices(expression)
        if indices >= {"i", "j"}:
            return function
        cached = cache(function)
        return lambda i, j: cached(i if "i" in indices else 0, j if "j" in indices else 0)

    def _indices(self, *expressions: Expression) -> set[str]:
        indices: set[str] = set()
        for part in (part for each in expressions for part in parts_of(each)):
            if isinstance(part, Index):
                indices.add(part.name)
            elif isinstance(part, Read) and (part.at == "j" or part.line not in self._known):
                indices.add(part.at)
            elif isinstance(part, Head) and part.mask != "all":
                indices.add("i")
        return indices

    def _uncached(self, expression: Expression) -> _AtPositions:
        gates = self._gates
        match expression:
            case Constant(value):
                return lambda i, j: _Symbolic({value: TRUE})
            case Index(name):
                return lambda i, j: _Symbolic({{"i": i, "j": j, "n": self._n}[name]: TRUE})
            case Read(line, "i") if line in self._known:
                return self._uncached(Constant(self._known[line]))
            case Read(line, at):
                return lambda i, j: _Symbolic(self._table[line][i if at == "i" else j].cases)
            case Apply(sign, left, right):
                one, other = self.function(left), self.function(right)
                return lambda i, j: _applied(gates, sign, one(i, j), other(i, j))
            case Choice():
                return self._choice(*map(self.function, expression))
            case Head():
                answer, otherwise = self._split_on_lines(expression), self.function(expression.otherwise)
                result = cache(lambda i: _or_else(gates, answer(i), lambda: otherwise(i, 0)))
                varies = "i" in self._indices(expression)
                return lambda i, j: result(i if varies else 0)
            case _:
                assert_never(expression)

    def _choice(self, test: _AtPositions, then: _AtPositions, otherwise: _AtPositions) -> _AtPositions:
        def chosen(i: int, j: int) -> _Symbolic:
            tested = test(i, j)
            branches = (tested.truth, then), (-tested.truth, otherwise)
            taken = [(when, branch(i, j)) for when, branch in branches if when != FALSE]
            return _selected(self._gates, taken, tested.faults)

        return chosen

    def _split_on_lines(self, head: Head) -> Callable[[int], _Symbolic]:
        """If it depends on i only through lines that have few values, there is one scan for each choice of those."""
        parts = [*parts_of(head.value), *parts_of(head.condition)]
        read = dict.fromkeys(each.line for each in parts if isinstance(each, Read) and each.at == "i")
        rows = [self._table[line] for line in read]
        choices = prod(len({value for each in row for value in each.cases}) for row in rows)
        if Index("i") in parts or choices >= self._n:
            return self._scanned(head)

        @cache
        def scanned(*values: Value) -> Callable[[int], _Symbolic]:
            return _Lowering(self._gates, self._table, dict(zip(read, values, strict=True)))._scanned(head)

        def answer(i: int) -> _Symbolic:
            cases = product(*(row[i].cases.items() for row in rows))
            taken = [
                (self._gates.all(held for _, held in case), scanned(*(value for value, _ in case))(i))
                for case in cases
            ]
            return _selected(self._gates, taken)

        return answer

    def _scanned(self, head: Head) -> Callable[[int], _Symbolic]:
        """A scan starts from the end that the mask always includes."""
        gates, n, upwards = self._gates, self._n, head.mask not in (">", ">=")
        nothing = _Symbolic({0: TRUE}) if head.function == "sum" else _NO_ANSWER
        value = self.function(head.value)
        if head.function in ("any", "all"):
            answers = (lambda i, j: _Symbolic({int(head.function == "any"): TRUE}), lambda i, j: _NO_ANSWER)
            value = self._choice(value, *(answers if head.function == "any" else reversed(answers)))
        offered = self._choice(self.function(head.condition), value, lambda i, j: nothing)
        is_shared = "i" not in self._indices(head.value, head.condition)
        shared = [nothing]

        def combined(so_far: _Symbolic, new: _Symbolic) -> _Symbolic:
            if head.function == "sum":
                return _applied(gates, "+", so_far, new)
            if upwards == (head.function == "last"):
                return _or_else(gates, new, lambda: so_far)
            return _or_else(gates, so_far, lambda: new)

        def answer(i: int) -> _Symbolic:
            scan, count = shared if is_shared else [nothing], len(allowed(head.mask, i, n))
            for done in range(len(scan) - 1, count):
                scan.append(combined(scan[-1], offered(i, done if upwards else n - 1 - done)))
            return scan[count]

        return answer


def _merged_cases(gates: Gates, ways: Mapping[Any, list[tuple[int, int]]]) -> dict[Any, int]:
    """Each value has pairs of literals. In exactly one of all the pairs, both are true."""

    def holds(value: object) -> int:
        return gates.any([gates.all(pair) for pair in ways[value]])

    if len(ways) == 1:
        return dict.fromkeys(ways, TRUE)
    if len(ways) == 2:
        rare, common = sorted(ways, key=lambda value: len(ways[value]))
        return _without_false([(rare, literal := holds(rare)), (common, -literal)])
    return _without_false((value, holds(value)) for value in ways)


def _without_false(cases: Iterable[tuple[Any, int]]) -> dict[Any, int]:
    return {value: literal for value, literal in cases if literal != FALSE}


def _selected(gates: Gates, branches: Sequence[tuple[int, _Symbolic]], faults: int = FALSE) -> _Symbolic:
    """The literal of exactly one branch is true, and only that branch can fault."""
    gates.work(0.3)
    ways, faulting = defaultdict(list), [faults]
    for when, branch in branches:
        for value, held in branch.cases.items():
            ways[value].append((when, held))
        if branch.faults != FALSE:
            faulting.append(gates.all((when, branch.faults)))
    return _Symbolic(_merged_cases(gates, ways), gates.any(faulting) if faulting[1:] else faults)


def _or_else(gates: Gates, first: _Symbolic, second: Callable[[], _Symbolic]) -> _Symbolic:
    """The second counts only where the first has no answer."""
    if None not in first.cases:
        return first
    answers = {value: held for value, held in first.cases.items() if value is not None}
    return _selected(gates, [(TRUE, _Symbolic(answers)), (first.cases[None], second())], first.faults)


def _applied(gates: Gates, sign: str, left: _Symbolic, right: _Symbolic) -> _Symbolic:
    pairs, faults = len(left.cases) * len(right.cases), [left.faults, right.faults]
    if sign in COMPARISONS and pairs > 1:
        holds = _compared(gates, sign, left.cases, right.cases)
        return _Symbolic(_without_false([(1, holds), (0, -holds)]), gates.any(faults))
    if pairs > _MOST_PAIRS:
        raise TooLarge(f"the operands of a `{sign}` have over {_MOST_PAIRS:,} pairs of values")
    gates.work(0.2 * pairs)
    ways: dict[Value, list[tuple[int, int]]] = defaultdict(list)
    for (one, here), (other, there) in product(left.cases.items(), right.cases.items()):
        try:
            ways[applied(sign, one, other)].append((here, there))
        except Undefined:
            ways[0].append((here, there))
            faults.append(gates.all((here, there)))
    return _Symbolic(_merged_cases(gates, ways), gates.any(faults))


def _compared(gates: Gates, sign: str, left: Mapping[Any, int], right: Mapping[Any, int]) -> int:
    """It takes gates for each value, and not for each pair."""
    if sign in ("==", "!="):
        fewer, more = sorted((left, right), key=len)
        holds = gates.any([gates.all((held, more[value])) for value, held in fewer.items() if value in more])
    else:
        lower, higher = (left, right) if sign in ("<", ">=") else (right, left)
        below, ways = list[int](), list[int]()
        for value in sorted({*lower, *higher}):
            if value in higher:
                below = [gates.any(below)]
                ways.append(gates.all((below[0], higher[value])))
            below.append(lower.get(value, FALSE))
        holds = gates.any(ways)
    return holds if sign in ("==", "<", ">") else -holds
