"""The worst cases of `cka measure`, as a table and as JSON."""

from collections.abc import Iterator, Sequence
from typing import Any, assert_never

from cka.machines.all_time.explanations import explained
from cka.machines.measure.fitting import Guess
from cka.machines.measure.rows import Endless, Figures, Measured, Row, Unmeasured
from cka.machines.model.witnesses import method_of
from cka.machines.simulate.traces import shortened

_LONGEST_INPUT = 64


def guess_text(guess: Guess) -> str:
    return f"guess: {guess.figure} = {guess.polynomial}, which fits the lengths n from {guess.first} to {guess.last}"


def _cells(row: Row) -> list[str]:
    match row:
        case Measured(length, figures, text):
            return [f"{length:,}", *(f"{each:,}" for each in figures), f'"{shortened(text, _LONGEST_INPUT)}"']
        case Endless(length, text, finding):
            remark = f'"{shortened(text, _LONGEST_INPUT)}" never halts: {explained(finding)}'
            return [f"{length:,}", *("-" for _ in Figures._fields), remark]
        case Unmeasured(length, reason):
            return [f"{length:,}", *("?" for _ in Figures._fields), f"unknown: the {reason} ran out"]
        case _:
            assert_never(row)


def cost_table(rows: Sequence[Row], guess: Guess | None) -> Iterator[str]:
    lines = [["length", *Figures._fields, "input"], *map(_cells, rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for *numbers, last in lines:
        yield "  ".join([*map(str.rjust, numbers, widths), last])
    if guess:
        yield guess_text(guess)


def _row_json(row: Row) -> dict[str, Any]:
    keys = {"length": row.length, **dict.fromkeys([*Figures._fields, "input"]), "unknown": False}
    match row:
        case Measured(_, figures, text):
            return keys | figures._asdict() | {"input": text}
        case Endless(_, text, finding):
            return keys | {"input": text, "method": method_of(finding)}
        case Unmeasured(_, reason):
            return keys | {"unknown": True, "reason": reason}
        case _:
            assert_never(row)


def _guess_json(guess: Guess) -> dict[str, Any]:
    """It names its figure unless that is the steps."""
    return {key: value for key, value in guess._asdict().items() if (key, value) != ("figure", "steps")}


def cost_json(name: str, rows: Sequence[Row], guess: Guess | None) -> dict[str, Any]:
    return {
        "machine": name,
        "rows": list(map(_row_json, rows)),
        "guess": _guess_json(guess) if guess else None,
    }
