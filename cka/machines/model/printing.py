"""A machine as the text of a block, which reads back as the same machine."""

from collections.abc import Iterator
from typing import assert_never

from cka.core.names import quote, state_text
from cka.core.terms import Op, Term, operands
from cka.machines.model.machines import ANY, BLANK, Bit, Copy, Machine, Rule, Value, Word, row_name

_MOVES = {-1: "L", 0: "S", 1: "R"}
_FEW_ROWS = 8
_FEW_ACTIONS = 8


def label_text(label: Term) -> str:
    names = [sub.label for sub in operands(label, Op.PAR)]
    if len(names) > _FEW_ACTIONS and len(set(names)) == 1:
        return f"{names[0]}^<{len(names)}>"
    return f"<{','.join(names)}>" if len(names) > 1 else str(label)


def _symbol_text(machine: Machine, symbol: int) -> str:
    if symbol in (ANY, BLANK):
        return "*" if symbol == ANY else "_"
    text = machine.symbols[symbol]
    return quote(text) if text in ("_", "eps") else state_text(text)


def _set_text(machine: Machine, symbols: Word | None) -> str:
    if symbols is None:
        return "*"
    others = [symbol for symbol in range(len(machine.symbols)) if symbol not in symbols]
    if len(others) == 1 and len(symbols) > 1:
        return f"!{_symbol_text(machine, others[0])}"
    return "|".join(_symbol_text(machine, symbol) for symbol in symbols)


def _value_text(machine: Machine, value: Value) -> str:
    match value:
        case int():
            return _symbol_text(machine, value)
        case Copy(row):
            return f"{{{row_name(row)}}}"
        case Bit(_, _, text):
            return f"{{{text}}}"
        case _:
            assert_never(value)


def _column_text(machine: Machine, cells: dict[int, str]) -> str:
    """By row, if that is much shorter."""
    if machine.rows > _FEW_ROWS and len(cells) < machine.rows:
        return f"[{', '.join(f'{row + 1}: {text}' for row, text in cells.items())}]"
    return f"[{','.join(cells.get(row, '*') for row in range(machine.rows))}]"


def operation_text(machine: Machine, rule: Rule) -> str:
    if rule.kind == "read":
        return f"read {_set_text(machine, rule.inputs)} into {rule.row + 1}"
    if rule.kind == "write":
        return f"write {_set_text(machine, dict(rule.tests).get(rule.row))} from {rule.row + 1}"
    used = {row for _, value in rule.changes if isinstance(value, Bit) for row in value.rows}
    # That a row which a bit uses holds 0 or 1 goes without saying.
    reads = {
        row: _set_text(machine, allowed) for row, allowed in rule.tests if row not in used or len(allowed) < 2
    }
    writes = {row: "eps" if rule.erases else _value_text(machine, value) for row, value in rule.changes}
    columns = f"{_column_text(machine, reads)} / {_column_text(machine, writes)}"
    moves = f"[{','.join(_MOVES[move] for move in rule.moves)}]" if rule.moves else _MOVES[rule.move]
    return f"do {label_text(rule.label)} {columns} {moves}"


def block_text(machine: Machine) -> Iterator[str]:
    """The machine as the lines of a block."""
    states = list(map(state_text, machine.states))
    others = [symbol for symbol in range(1, len(machine.symbols)) if symbol not in machine.alphabet]
    headers = {
        "kind": "classical" if machine.classical else "",
        "rows": str(machine.rows) if machine.rows > 1 else "",
        "heads": "independent" if machine.independent else "",
        "alphabet": ", ".join(_symbol_text(machine, symbol) for symbol in machine.alphabet or [BLANK]),
        "symbols": ", ".join(_symbol_text(machine, symbol) for symbol in others),
        "start": states[0],
        "final": ", ".join(states[state] for state in machine.finals),
    }
    yield f"machine {machine.name} {{"
    yield from (f"  {name}: {value}" for name, value in headers.items() if value)
    for rule in machine.rules:
        yield f"  {states[rule.source]} -> {states[rule.target]} : {operation_text(machine, rule)}"
    yield "}"
