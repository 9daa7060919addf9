"""The values of the whole-number formulas in indices, braces and ranges."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache

from cka.core.expressions import Expression
from cka.core.expressions.evaluation import TooBig, value_of
from cka.core.terms import postorder
from cka.language import syntax
from cka.language.elaboration.expressions import read_formula
from cka.language.elaboration.expressions.masking import NAME_PATTERN
from cka.language.source import ExpandedOffset, SourceError
from cka.language.spelling import suggestion

Numbers = Mapping[str, int]
_MOST_BITS = 256
_PLAIN_NUMBER = re.compile(r"-?[0-9]+")


def evaluate(formula: syntax.Formula, numbers: Numbers) -> int:
    if formula.text in numbers:
        return numbers[formula.text]
    try:
        return _value(formula.text, numbers)
    except SourceError as error:
        raise SourceError(ExpandedOffset(formula.start, numbers), error.message) from None


def _value(text: str, numbers: Numbers) -> int:
    names, expression = _compiled(text)
    for name in names:
        if name not in numbers:
            hint = suggestion(name, numbers) or f"; give it values with `for {name} in 1..3`"
            raise SourceError(0, f"`{name}` has no numeric value here{hint}")
    try:
        value = value_of(expression, numbers, _MOST_BITS)
    except TooBig:
        raise SourceError(0, f"`{text}` needs a number of over {_MOST_BITS} bits") from None
    if value is None:
        raise SourceError(0, f"`{text}` divides by zero, or shifts by a negative count")
    return int(value)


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
            if are_plain and evaluate(low, {}) > evaluate(high, {}):
                fix = f"a range counts upwards, so write `{high.text}..{low.text}`, or remove it"
                raise SourceError(low.start, f"the range `{low.text}..{high.text}` is empty; {fix}")


@lru_cache(maxsize=4096)
def _compiled(text: str) -> tuple[list[str], Expression]:
    text = re.sub("#.*", "", text).replace("’", "'").replace("′", "'")
    names = list(dict.fromkeys(NAME_PATTERN.findall(text)))
    return names, read_formula(text, names)
