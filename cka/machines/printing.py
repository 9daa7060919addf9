"""A machine as the text of a block, which reads back as the same machine."""

from collections.abc import Iterator

from cka.model.machines import ANY, BLANK, Machine, Rule
from cka.model.names import quote, state_text
from cka.terms import Op, Term, operands

_MOVES = {-1: "L", 0: "S", 1: "R"}


def label_text(label: Term) -> str:
    names = [sub.label for sub in operands(label, Op.PAR)]
    return f"<{','.join(names)}>" if len(names) > 1 else str(label)


def _symbol_text(machine: Machine, symbol: int) -> str:
    if symbol in (ANY, BLANK):
        return "*" if symbol == ANY else "_"
    text = machine.symbols[symbol]
    return quote(text) if text in ("_", "eps") else state_text(text)


def operation_text(machine: Machine, rule: Rule) -> str:
    if rule.kind == "read":
        return f"read {_symbol_text(machine, rule.symbol)} into {rule.row + 1}"
    if rule.kind == "write":
        return f"write {_symbol_text(machine, rule.reads[rule.row])} from {rule.row + 1}"
    reads = ",".join(_symbol_text(machine, symbol) for symbol in rule.reads)
    writes = ",".join("eps" if rule.erases else _symbol_text(machine, symbol) for symbol in rule.writes)
    return f"do {label_text(rule.label)} [{reads}] / [{writes}] {_MOVES[rule.move]}"


def block_text(machine: Machine) -> Iterator[str]:
    """The machine as the lines of a block."""
    states = list(map(state_text, machine.states))
    others = [symbol for symbol in range(1, len(machine.symbols)) if symbol not in machine.alphabet]
    headers = {
        "kind": "classical" if machine.classical else "",
        "rows": str(machine.rows) if machine.rows > 1 else "",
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
