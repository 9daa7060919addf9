"""The values of the whole-number formulas in indices, braces and ranges."""

import re
from collections.abc import Mapping
from functools import lru_cache

from cka.language import syntax
from cka.language.elaboration.expression_text import NAME_PATTERN
from cka.language.elaboration.expressions import read_formula
from cka.language.source import Misread, Spliced
from cka.language.spelling import suggestion
from cka.model.expressions import Expression
from cka.semantics.arithmetic import TooBig, value_of

Numbers = Mapping[str, int]
_MOST_BITS = 256


def evaluate(formula: syntax.Formula, numbers: Numbers) -> int:
    if formula.text in numbers:
        return numbers[formula.text]
    place = Spliced(formula.start, numbers)
    try:
        names, expression = _compiled(formula.text)
    except Misread as error:
        raise Misread(place, error.message) from None
    for name in names:
        if name not in numbers:
            hint = suggestion(name, numbers) or f"; give it values with `for {name} in 1..3`"
            raise Misread(place, f"`{name}` stands for no number here{hint}")
    try:
        value = value_of(expression, numbers, _MOST_BITS)
    except TooBig:
        raise Misread(place, f"`{formula.text}` needs a number of over {_MOST_BITS} bits") from None
    if value is None:
        raise Misread(place, f"`{formula.text}` divides by zero, or shifts by a negative count")
    return int(value)


def natural(formula: syntax.Formula, numbers: Numbers) -> str:
    """The digits of an index, or of a number in braces."""
    value = evaluate(formula, numbers)
    if value < 0:
        message = (
            f"`{formula.text}` is {value}, and an index or count cannot be negative; `% n` wraps one round"
        )
        raise Misread(Spliced(formula.start, numbers), message)
    return str(value)


@lru_cache(maxsize=4096)
def _compiled(text: str) -> tuple[list[str], Expression]:
    text = re.sub("#.*", "", text).replace("’", "'").replace("′", "'")
    names = list(dict.fromkeys(NAME_PATTERN.findall(text)))
    return names, read_formula(text, names)
