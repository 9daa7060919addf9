"""What each head attends to, in DOT: a matrix with a row for each position i and a column for each j.

The cells that the mask allows are grey. Those that the head selects are blue, and hold what it reads there.
"""

from collections.abc import Iterator

from cka.core.drawings import html_text, label
from cka.core.errors import InputError
from cka.core.expressions.evaluation import TooBig
from cka.machines.transformers.model import Expression, Head, Transformer, Value, heads_of
from cka.machines.transformers.semantics.evaluation import Evaluation, Undefined, allowed

MOST_CELLS = 20_000  # in all the matrices together
_LONGEST_NAME, _LONGEST_VALUE = 40, 8
_MASKED, _ALLOWED, _SELECTED, _RESULT = "white", "#ededed", "#a6cbee", "#f9dfb5"


def require_drawable(transformer: Transformer, length: int) -> None:
    cells = length * length * sum(len(heads_of(line)) for line in transformer.lines.values())
    if cells > MOST_CELLS:
        raise InputError(
            f"the picture of `{transformer.name}` on {length:,} symbols would have {cells:,} cells, "
            f"over the limit of {MOST_CELLS:,}; draw a shorter input"
        )


def attention_drawing(transformer: Transformer, text: str) -> str:
    require_drawable(transformer, len(text))
    return drawing_of(Evaluation(transformer, text))


def drawing_of(evaluation: Evaluation) -> str:
    """Of the lines that it has reached."""
    nodes = []
    for name, line in evaluation.transformer.lines.items():
        heads = heads_of(line) if name in evaluation.table else []
        for number, head in enumerate(heads, 1):
            title = f"<b>{html_text(name, _LONGEST_NAME)}</b>" + (f", head {number}" if heads[1:] else "")
            title += f": {head.function} for j" + ("" if head.mask == "all" else f" {html_text(head.mask)} i")
            rows = "".join(f"<tr>{''.join(row)}</tr>\n" for row in _matrix(evaluation, head, title))
            nodes.append(f'<<table border="0" cellspacing="1" cellpadding="2">\n{rows}</table>>')
    lines = [
        "digraph attention {",
        '  graph [pack=20, packmode="array_itl3", pad=0.15]',
        "  node [shape=plain, fontname=Helvetica, fontsize=11]",
    ]
    for number, node in enumerate(nodes or [label(f"no head of {evaluation.transformer.name} has run")]):
        lines.append(f"  head{number} [label={node}]")
    return "\n".join([*lines, "}", ""])


def _matrix(evaluation: Evaluation, head: Head, title: str) -> Iterator[list[str]]:
    text, picks_one = evaluation.text, head.function in ("first", "last")
    last_columns = ["else", "value"] if picks_one else ["value"]
    yield [f'<td colspan="{2 + len(text) + len(last_columns)}" align="left" height="24">{title}</td>']
    yield [_cell(""), _index("j"), *map(_index, range(len(text)))]
    yield [_index("i"), _cell(""), *map(_cell, text), *map(_index, last_columns)]
    for i, symbol in enumerate(text):
        positions = allowed(head.mask, i, len(text))
        meets = {j: _value(evaluation, head.condition, i, j) for j in positions}
        selected = [j for j in positions if meets[j] != 0]
        if picks_one:
            selected = selected[:1] if head.function == "first" else selected[-1:]
        cells = [_cell("", _ALLOWED if j in positions else _MASKED) for j in range(len(text))]
        for j in selected:
            cells[j] = _cell(meets[j] and _value(evaluation, head.value, i, j), _SELECTED)
        value = _value(evaluation, head, i)
        if picks_one:
            cells.append(_cell("") if selected or value is None else _cell(value, _SELECTED))
        yield [_index(i), _cell(symbol), *cells, _cell(value, _RESULT)]


def _value(evaluation: Evaluation, expression: Expression, i: int, j: int = 0) -> Value | None:
    """None if it has none, which need not be a fault: the picture also shows what the run skipped."""
    try:
        return evaluation.value(expression, i, j)
    except (Undefined, TooBig):
        return None


def _cell(value: Value | None, shade: str = _MASKED) -> str:
    shown = "n/a" if value is None else html_text(str(value), _LONGEST_VALUE)
    return f'<td bgcolor="{shade}" width="22" height="22">{shown}</td>'


def _index(text: Value) -> str:
    return f'<td><font color="#666666" point-size="9">{text}</font></td>'
