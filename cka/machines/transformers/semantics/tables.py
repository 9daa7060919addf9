"""The values of an evaluation as text, with a row for each line and a column for each position."""

from collections.abc import Iterator

from cka.machines.transformers.semantics.evaluation import Evaluation

_FEWEST_SKIPPED = 5


def table_lines(evaluation: Evaluation, ends: int | None = None, focus: int | None = None) -> Iterator[str]:
    """With `ends`, only so many positions are shown at each end, and on each side of the focus or the fault."""
    n, fault = len(evaluation.text), evaluation.fault
    rows = {"i": list(map(str, range(n)))} | {
        name: list(map(str, row)) for name, row in evaluation.table.items()
    }
    if fault:
        rows[fault.line].append("fault")
        focus = fault.position
    centres = (0, n - 1) if focus is None else (0, focus, n - 1)
    shown = [at for at in range(n) if ends is None or any(abs(at - centre) < ends for centre in centres)]
    if n - len(shown) < _FEWEST_SKIPPED:
        shown = list(range(n))
    columns = [list(rows)]
    for before, at in zip([-1, *shown], shown, strict=False):
        if at > before + 1:
            columns.append(["..."] * len(rows))
        columns.append([row[at] if at < len(row) else "" for row in rows.values()])
    widths = [max(map(len, column)) for column in columns]
    for name, *cells in zip(*columns, strict=True):
        yield "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip()
