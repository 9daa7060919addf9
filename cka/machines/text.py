"""Machines and their runs as text: rules, blocks, traces, and the `run` witness."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, islice

from cka.model.limits import MAX_POWER
from cka.model.machines import ANY, BLANK, Machine, Path, Rule
from cka.model.names import quote, state_text
from cka.model.results import Witness
from cka.semantics.interpreter import Run, replay
from cka.terms import Op, Term, operands

_REACH = 24  # cells shown on each side of a head
MOVES = {-1: "L", 0: "S", 1: "R"}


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
    return f"do {label_text(rule.label)} [{reads}] / [{writes}] {MOVES[rule.move]}"


def block_text(machine: Machine) -> Iterator[str]:
    """The machine as the lines of a block."""
    states = list(map(state_text, machine.states))
    others = [symbol for symbol in range(1, len(machine.symbols)) if symbol not in machine.alphabet]
    headers = {
        "kind": "classical" * machine.classical,
        "rows": str(machine.rows) * (machine.rows > 1),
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


def word_text(word: Iterable[tuple[Term, int]]) -> str:
    """A term. Long repeats become powers, within the limit on a power."""

    def power(text: str, count: int) -> list[str]:
        if count > MAX_POWER:
            return power(f"{text}^{MAX_POWER}", count // MAX_POWER) + power(text, count % MAX_POWER)
        return [text] * count if count <= 8 else [f"{text}^{count}"]

    @cache
    def repeated(label: Term, count: int) -> str:
        return ".".join(power(label_text(label), count))

    return ".".join(repeated(label, count) for label, count in word) or "1"


def run_witness(run: Run) -> Witness:
    """`tape` has each row between the outermost marks, and `head` counts from the first of those columns."""
    machine, extent = run.program.machine, run.extent()
    return {
        "kind": "run",
        "input": run.text,
        "steps": run.steps,
        "word": word_text(run.word()),
        "output": run.output,
        "state": machine.states[run.state],
        "tape": [machine.spell(run.row(row, extent)) for row in range(machine.rows)],
        "head": run.head - extent.start,
        "end": run.end,
    }


def _tape_text(machine: Machine, cells: Sequence[int], head: int, cut: tuple[bool, bool]) -> str:
    texts = [machine.symbols[cell] for cell in cells]
    texts[head] = f"[{texts[head]}]"
    gap = " " if any(len(symbol) > 1 for symbol in machine.symbols) else ""
    return ".." * cut[0] + gap.join(texts) + ".." * cut[1]


def _moment(run: Run, number: int | None) -> list[str]:
    machine, extent = run.program.machine, run.extent()
    low = max(min(extent.start, run.head), run.head - _REACH)
    high = min(max(extent.stop, run.head + 1), run.head + _REACH + 1)
    cut = (low > extent.start, high < extent.stop)
    rows = [
        _tape_text(machine, run.row(row, range(low, high)), run.head - low, cut)
        for row in range(machine.rows)
    ]
    following = run.end if number is None else operation_text(machine, machine.rules[number])
    if machine.classical:
        return [str(run.steps), machine.states[run.state], " / ".join(rows), following]
    start, stop = max(run.position - _REACH // 2, 0), run.position + _REACH // 2
    seen = run.input[start:stop] if run.position < len(run.input) else (*run.input[start:], BLANK)
    read = _tape_text(machine, seen, run.position - start, (start > 0, stop < len(run.input)))
    written = ".." * (len(run.written) > _REACH) + machine.spell(run.written[-_REACH:])
    return [str(run.steps), machine.states[run.state], read, " / ".join(rows), written, following]


def trace(machine: Machine, path: Path, ends: int | None = None) -> Iterator[str]:
    """A line for each move; with `ends`, only so many moves at each end of a long run."""
    times: Sequence[int] = range(path.steps)
    if ends is not None and path.steps > 2 * ends + 1:
        times = [*range(ends), *range(path.steps - ends + 1, path.steps)]
    header = (
        ["step", "state", "tape", "next"]
        if machine.classical
        else ["step", "state", "input", "tape", "output", "next"]
    )
    moments = (_moment(run, number) for run, number in replay(machine, path, times))
    first = [header, *islice(moments, 2000)]
    widths = [max(map(len, column)) for column in zip(*first, strict=True)]
    for at, cells in enumerate(chain(first, moments)):
        if ends is not None and at == ends + 1 and len(times) < path.steps:
            yield "..."
        yield "  ".join(cell.ljust(width) for cell, width in zip(cells, widths, strict=True)).rstrip()


def run_facts(run: Run) -> Witness:
    """The witness, with the actions performed, the largest step, and the cells that are not blank."""
    sizes = [
        (len(operands(label, Op.PAR)), count * times) for (label, count), times in Counter(run.word()).items()
    ]
    rows = (run.row(row, run.extent()) for row in range(run.program.machine.rows))
    return run_witness(run) | {
        "work": sum(size * count for size, count in sizes),
        "width": max((size for size, _ in sizes), default=0),
        "nonblank": sum(len(row) - row.count(BLANK) for row in rows),
    }


def run_summary(facts: Witness) -> Iterator[str]:
    end = "still running" if facts["end"] == "running" else facts["end"]
    yield f"{end} in state {facts['state']} after {steps_text(facts['steps'])}"
    yield f"output: {shortened(facts['output'])}".rstrip()
    yield f"word:   {shortened(facts['word'])}"
    yield f"tape:   {' / '.join(map(shortened, facts['tape']))}".rstrip()
    yield f"work {facts['work']:,}, width {facts['width']}, non-blank cells {facts['nonblank']:,}"


def steps_text(count: int) -> str:
    return f"{count:,} step{'s' * (count != 1)}"


def shortened(text: str, most: int = 200) -> str:
    return text if len(text) <= most else f"{text[:most]}..."
