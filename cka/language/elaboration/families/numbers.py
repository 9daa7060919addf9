"""The values of the whole-number formulas in indices, braces and ranges."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache

from cka.core.expressions import Expression
from cka.core.expressions.evaluation import TooBig, value_of
from cka.core.terms import postorder
from cka.language import syntax
from cka.language.elaboration.expressions import read_formula
from cka.language.elaboration.expressions.masking import NAME_PATTERN
from cka.language.source import ExpandedOffset, SourceError
from cka.language.spelling import suggestion

_MOST_BITS = 256
_PLAIN_NUMBER = re.compile(r"-?[0-9]+")
_OPERATOR_WORDS = frozenset({"and", "or", "not", "if", "else"})  # unless an index has that name
_NAME_OR_COMMENT = re.compile(f"#.*|{NAME_PATTERN.pattern}")


class Numbers(dict[str, int]):
    """The indices that are in force. They hide the constants, which are looked up only when a formula names one."""

    __slots__ = ("constant",)

    def __init__(self, indices: Mapping[str, int], constant: Callable[[syntax.Name], int | None]) -> None:
        super().__init__(indices)
        self.constant = constant

    def with_index(self, name: str, value: int) -> "Numbers":
        inner = Numbers(self, self.constant)
        inner[name] = value
        return inner


NO_NUMBERS = Numbers({}, lambda name: None)


def evaluate(formula: syntax.Formula, numbers: Numbers) -> int:
    if formula.text in numbers:
        return numbers[formula.text]
    try:
        return _value(formula, numbers)
    except SourceError as error:
        raise SourceError(ExpandedOffset(formula.start, numbers), error.message) from None


def in_force(node: syntax.Node) -> Numbers:
    """Those that the node was expanded with."""
    numbers = node.start.numbers if isinstance(node.start, ExpandedOffset) else None
    return numbers if isinstance(numbers, Numbers) else NO_NUMBERS


def passes(over: syntax.Range, numbers: Numbers) -> bool:
    """Whether the range's filter lets this round through."""
    return over.filter is None or evaluate(over.filter, numbers) != 0


def _value(formula: syntax.Formula, numbers: Numbers) -> int:
    text, values = formula.text, {}
    for name, at in names_in(text):
        if name in numbers:
            values[name] = numbers[name]
        elif name not in _OPERATOR_WORDS:
            values[name] = _constant(
                syntax.Name(formula.start + at, formula.start + at + len(name), name), numbers
            )
    try:
        value = value_of(_compiled(text, tuple(values)), values, _MOST_BITS)
    except TooBig:
        raise SourceError(0, f"`{text}` needs a number of over {_MOST_BITS} bits") from None
    if value is None:
        raise SourceError(0, f"`{text}` divides by zero, or shifts by a negative count")
    return int(value)


def _constant(name: syntax.Name, numbers: Numbers) -> int:
    if (value := numbers.constant(name)) is None:
        fix = f"; give it values with `for {name.text} in 1..3`, or one with `const {name.text} = 3`"
        raise SourceError(
            0, f"`{name.text}` has no numeric value here{suggestion(name.text, numbers) or fix}"
        )
    return value


def natural(formula: syntax.Formula, numbers: Numbers) -> str:
    """The digits of an index, or of a number in braces."""
    value = evaluate(formula, numbers)
    if value < 0:
        message = (
            f"`{formula.text}` is {value}, and an index or count cannot be negative; use `% n` to wrap around"
        )
        raise SourceError(ExpandedOffset(formula.start, numbers), message)
    return str(value)


def refuse_empty_ranges(written: Iterable[syntax.Node]) -> None:
    """A range such as `8..2` is a mistake wherever it stands, while `1..n` may well be empty for some n."""
    for over in postorder(written, syntax.parts):
        if isinstance(over, syntax.Range):
            low, high = over.low, over.high
            are_plain = _PLAIN_NUMBER.fullmatch(low.text) and _PLAIN_NUMBER.fullmatch(high.text)
            if are_plain and evaluate(low, NO_NUMBERS) > evaluate(high, NO_NUMBERS):
                fix = f"a range counts upwards, so write `{high.text}..{low.text}`, or remove it"
                raise SourceError(low.start, f"the range `{low.text}..{high.text}` is empty; {fix}")


@lru_cache(maxsize=4096)
def names_in(text: str) -> list[tuple[str, int]]:
    """Those of a formula, with their offsets."""
    found = _NAME_OR_COMMENT.finditer(_with_ascii_primes(text))
    return [(each[0], each.start()) for each in found if not each[0].startswith("#")]


@lru_cache(maxsize=4096)
def _compiled(text: str, names: tuple[str, ...]) -> Expression:
    return read_formula(_with_ascii_primes(re.sub("#.*", "", text)), names)


def _with_ascii_primes(text: str) -> str:
    return text.replace("’", "'").replace("′", "'")
