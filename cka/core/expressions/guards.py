"""Bounds on each part of an expression where it is used, which heed the conditions that guard it.

In `1 << x if x < 64 else 0` the shift has at most 64 bits, however wide `x` is. The same goes for the right side of
`and` and `or`, and for an expression that is worked out only on the inputs that pass a `where`.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from cka.core.expressions import (
    COMPARISONS,
    INPUT,
    MOST_SIZE,
    OPERANDS,
    Expression,
    Kind,
    kind_of,
    take_operands,
    text_in,
)
from cka.core.expressions.ranges import Range, hull, operand_ranges, range_of_result

_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
_MOST_FACTS = 64  # to forget one only loosens a bound

_Facts = dict[int, Range]  # by the shape of a part


class _Part(NamedTuple):
    item: int | str
    operands: Sequence["_Part"]
    shape: int  # parts that are written alike have the same
    kind: Kind
    range: Range
    facts: dict[bool, _Facts]  # what follows if it is true, and if it is false


def ranges_in(
    expression: Expression, widths: Mapping[str, int], longest_input: int, where: Expression | None = None
) -> list[Range]:
    """One for each item, up to the first that may be past `MOST_SIZE`."""
    if where is None:
        return list(_ranges(expression, widths, longest_input))
    # On its second reading, the start of `x < y and y < 64` knows what its end says.
    guard = (*where, *where, "&&")
    return list(_ranges((*guard, *expression, "&&"), widths, longest_input))[len(guard) :][: len(expression)]


def may_be_too_big(
    expression: Expression, widths: Mapping[str, int], longest_input: int, where: Expression | None = None
) -> bool:
    """Whether the bounds allow some part a value past `MOST_SIZE` where it is used."""
    return len(ranges_in(expression, widths, longest_input, where)) < len(expression)


def _ranges(expression: Expression, widths: Mapping[str, int], longest_input: int) -> Iterator[Range]:
    stack, shapes = list[_Part](), dict[tuple[int | str, ...], int]()
    known: list[_Facts] = [{}]  # the last holds in the branch that is being read
    branches = _branches(expression)
    for at, item in enumerate(expression):
        operands = take_operands(stack, item)
        if item in ("&&", "||", "?:"):
            known.pop()
        shape = shapes.setdefault((item, *(each.shape for each in operands)), len(shapes))
        kind = kind_of(item, [each.kind for each in operands])
        found = _unguarded(item, operands, widths, longest_input)
        found = _meet(found, known[-1].get(shape, found))
        if (found.magnitude.bit_length() if kind is Kind.NUMBER else found.high) > MOST_SIZE:
            return
        yield found
        part = _Part(item, operands, shape, kind, found, {})
        part.facts.update({truth: _implied(part, truth) for truth in (True, False)})
        stack.append(part)
        match branches.get(at):
            case "else":
                known[-1] = _both(known[-2], stack[-2].facts[False])
            case str(sign):
                known.append(_both(known[-1], part.facts[sign != "||"]))


def _branches(expression: Expression) -> dict[int, str]:
    """The items after which a branch begins: each condition with its operator, and each first branch with `else`."""
    stack, branches = list[int](), dict[int, str]()
    for at, item in enumerate(expression):
        operands = take_operands(stack, item)
        if item in ("&&", "||", "?:"):
            branches.update(zip(operands[:-1], (str(item), "else"), strict=False))
        stack.append(at)
    return branches


def _unguarded(
    item: int | str, operands: list[_Part], widths: Mapping[str, int], longest_input: int
) -> Range:
    if isinstance(item, int):
        return Range(item, item)
    if item in OPERANDS:
        return range_of_result(item, [each.kind for each in operands], [each.range for each in operands])
    if item in widths:
        return Range(0, (1 << widths[item]) - 1)
    return Range(0, longest_input if item == INPUT else len(text_in(item) or ""))


def _meet(one: Range, other: Range) -> Range:
    """If they have no value in common, the part is never used, and any bounds will do."""
    low, high = max(one.low, other.low), min(one.high, other.high)
    return Range(low, high) if low <= high else Range(0, 0)


def _both(one: _Facts, other: _Facts) -> _Facts:
    met = one | {shape: _meet(found, one.get(shape, found)) for shape, found in other.items()}
    return dict(list(met.items())[-_MOST_FACTS:])


def _either(one: _Facts, other: _Facts) -> _Facts:
    return {shape: hull([found, other[shape]]) for shape, found in one.items() if shape in other}


def _implied(part: _Part, truth: bool) -> _Facts:
    if part.kind is not Kind.NUMBER and part.item not in ("&&", "||"):
        return {}
    match part.item, part.operands:
        case "!", [operand]:
            return operand.facts[not truth]
        case "&&" | "||", [left, right]:
            both_have_it = truth == (part.item == "&&")
            return (_both if both_have_it else _either)(left.facts[truth], right.facts[truth])
        case str(sign), [left, right] if sign in COMPARISONS and left.kind is Kind.NUMBER:
            return _compared(sign if truth else _OPPOSITE[sign], left, right)
    return {} if truth else _within(part, Range(0, 0))


def _compared(sign: str, left: _Part, right: _Part) -> _Facts:
    if sign == "!=":
        return {}
    if sign == "==":
        return _both(_within(left, right.range), _within(right, left.range))
    less, more = (left, right) if sign in ("<", "<=") else (right, left)
    gap = 1 if sign in ("<", ">") else 0
    return _both(
        _within(less, Range(less.range.low, more.range.high - gap)),
        _within(more, Range(less.range.low + gap, more.range.high)),
    )


def _within(whole: _Part, bounds: Range) -> _Facts:
    """What follows for a number and its parts, if it lies within these bounds."""
    facts: _Facts = {}
    pending = [(whole, bounds)]
    for part, wanted in pending:
        found = _meet(part.range, wanted)
        if found != part.range and len(pending) <= _MOST_FACTS:
            facts[part.shape] = _meet(found, facts.get(part.shape, found))
            if [each.kind for each in part.operands] == [Kind.NUMBER, Kind.NUMBER]:
                left, right = part.operands
                narrower = operand_ranges(str(part.item), found, left.range, right.range)
                pending += zip(part.operands, narrower, strict=True)
    return facts
