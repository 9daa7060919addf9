"""What a rule writes in braces: `{row(2)}`, or an expression such as `{row(2*i - 1) ^ row(2*i)}`."""

import re
from functools import lru_cache
from itertools import pairwise

from cka.core.expressions import Expression
from cka.language import syntax
from cka.language.elaboration.expressions import read_formula
from cka.language.elaboration.families.numbers import evaluate, in_force
from cka.language.source import SourceError
from cka.machines.model.machines import Bit, Copy, row_name

_WORD = re.compile(r"(?P<row>\brow\s*\()|(?<![\w.])[^\W\d][\w']*|'")
_KEYWORDS = ("and", "or", "not", "if", "else")
_LEAST_RIGHT_OPERAND = {"//": 1, "%": 1, "<<": 0, ">>": 0}
_LONGEST_SHIFT = 1000


def read_row_formula(written: syntax.RowFormula) -> Copy | Bit:
    pieces = _pieces(written)
    rows = list(dict.fromkeys(each for each in pieces if isinstance(each, int)))
    stand_ins = {row: f"r{number}" for number, row in enumerate(rows)}
    spaced = " ".join(stand_ins[each] if isinstance(each, int) else each for each in pieces)
    try:
        shape = _compiled(spaced.strip(), len(rows))
    except SourceError as error:
        message = error.message
        for row, name in stand_ins.items():
            message = re.sub(rf"\b{name}\b", row_name(row), message)
        raise SourceError(written.start, message) from None
    if len(shape) == 1:
        return Copy(rows[0])
    names: dict[int | str, str] = {name: row_name(row) for row, name in stand_ins.items()}
    text = "".join(row_name(each) if isinstance(each, int) else each for each in pieces)
    return Bit(tuple(names.get(item, item) for item in shape), tuple(sorted(rows)), text)


def _pieces(written: syntax.RowFormula) -> list[str | int]:
    """The text, with the index of its row for each `row(…)`, and its value for each number of a family."""
    numbers = in_force(written)
    text, at = re.sub("#.*", lambda comment: " " * len(comment[0]), written.text), 0
    pieces: list[str | int] = []

    def value(start: int, end: int) -> int:
        formula = text[start:end].lstrip()
        end += written.start
        return evaluate(syntax.Formula(end - len(formula), end, formula.rstrip()), numbers)

    while word := _WORD.search(text, at):
        pieces.append(text[at : word.start()])
        at = word.end()
        if word["row"]:
            close = _closing(text, at, written)
            pieces.append(value(at, close) - 1)
            at = close + 1
        elif word[0] in _KEYWORDS:
            pieces.append(word[0])
        elif word[0] == "'":
            raise SourceError(written.start, "an expression over rows is about bits, and has no text")
        else:
            pieces.append(f"({value(*word.span())})")
    return [re.sub(r"\s+", " ", each) if isinstance(each, str) else each for each in [*pieces, text[at:]]]


def _closing(text: str, start: int, written: syntax.Node) -> int:
    depth = 1
    for at in range(start, len(text)):
        depth += {"(": 1, ")": -1}.get(text[at], 0)
        if not depth:
            return at
    raise SourceError(written.start, "this `row(` is not closed; add `)`")


@lru_cache(maxsize=256)
def _compiled(text: str, count: int) -> Expression:
    """The cells of a family mostly differ only in their rows, so they are read once."""
    shape = read_formula(text, [f"r{number}" for number in range(count)])
    for operand, sign in pairwise(shape):
        if isinstance(sign, str) and sign in _LEAST_RIGHT_OPERAND:
            least, most = _LEAST_RIGHT_OPERAND[sign], _LONGEST_SHIFT if sign == "<<" else None
            if not isinstance(operand, int) or operand < least or (most and operand > most):
                wanted = f"a plain number from {least} {f'to {most:,}' if most else 'up'}"
                raise SourceError(
                    0, f"so that the cell always has a value, `{sign}` needs {wanted} on its right"
                )
    return shape
