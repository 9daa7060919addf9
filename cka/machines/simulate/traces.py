"""A run as text: its word, its trace, and how it ended."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, islice
from typing import NamedTuple

from cka.core.limits import MAX_POWER
from cka.core.terms import Op, Term, operands
from cka.machines.model.machines import BLANK, Machine, Path
from cka.machines.model.printing import label_text, operation_text
from cka.machines.model.witnesses import RunRecord
from cka.machines.semantics.interpreter import Run, Track, replay

_REACH = 24  # cells shown on each side of a head
_MOST_ROWS, _ROOM_IF_TALL = 16, 80  # a taller tape, and its rules, are cut to so many characters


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


def run_record(run: Run) -> RunRecord:
    machine, extent = run.program.machine, run.extent()
    return RunRecord(
        input=run.text,
        steps=run.steps,
        word=word_text(run.word()),
        output=run.output,
        state=machine.states[run.state],
        tape=[machine.spell(run.row(row, extent)) for row in range(machine.rows)],
        head=run.head - extent.start,
        end=run.end,
    )


def _dots(cut: bool) -> str:
    return ".." if cut else ""


def _tape_text(machine: Machine, cells: Sequence[int], head: int, cut: tuple[bool, bool]) -> str:
    texts = [machine.symbols[cell] for cell in cells]
    texts[head] = f"[{texts[head]}]"
    gap = " " if any(len(symbol) > 1 for symbol in machine.symbols) else ""
    return _dots(cut[0]) + gap.join(texts) + _dots(cut[1])


def _row_text(machine: Machine, track: Track) -> str:
    head, extent, cells = track
    low = max(min(extent.start, head), head - _REACH)
    high = min(max(extent.stop, head + 1), head + _REACH + 1)
    return _tape_text(machine, cells(range(low, high)), head - low, (low > extent.start, high < extent.stop))


def _moment(run: Run, number: int | None) -> list[str]:
    machine = run.program.machine
    rows = [_row_text(machine, run.track(row)) for row in range(machine.rows)]
    following = run.end if number is None else operation_text(machine, machine.rules[number])
    if machine.rows > _MOST_ROWS:
        following = shortened(following, _ROOM_IF_TALL)
    if machine.classical:
        return [str(run.steps), machine.states[run.state], _rows_text(rows), following]
    start, stop = max(run.position - _REACH // 2, 0), run.position + _REACH // 2
    seen = run.input[start:stop] if run.position < len(run.input) else (*run.input[start:], BLANK)
    read = _tape_text(machine, seen, run.position - start, (start > 0, stop < len(run.input)))
    written = _dots(len(run.written) > _REACH) + machine.spell(run.written[-_REACH:])
    return [str(run.steps), machine.states[run.state], read, _rows_text(rows), written, following]


def _rows_text(rows: Sequence[str]) -> str:
    """A tall tape is cut short, and if it is one column wide, that column is written as one word."""
    if len(rows) <= _MOST_ROWS:
        return " / ".join(rows)
    cells = [row.removeprefix("[").removesuffix("]") for row in rows]
    is_column = all(len(cell) <= 1 for cell in cells)
    return shortened(f"[{''.join(cells)}]" if is_column else " / ".join(rows), _ROOM_IF_TALL)


def _shown_times(steps: int, ends: int | None, focus: int | None) -> Sequence[int]:
    """The times that get a line, in order. The last one is `steps`."""
    if ends is None:
        return range(steps + 1)
    spans = [range(ends), range(steps - ends + 1, steps + 1)]
    if focus is not None:
        spans.append(range(focus - ends, focus + ends + 1))
    times = {time for span in spans for time in span if 0 <= time <= steps}
    return sorted(
        times | {time + 1 for time in times if time + 2 in times}
    )  # `...` never hides just one line


def trace(machine: Machine, path: Path, ends: int | None = None, focus: int | None = None) -> Iterator[str]:
    """A line for each move; with `ends`, only so many at each end of a long run, and on each side of `focus`."""
    times = _shown_times(path.steps, ends, focus)
    header = (
        ["step", "state", "tape", "next"]
        if machine.classical
        else ["step", "state", "input", "tape", "output", "next"]
    )
    moments = (_moment(run, number) for run, number in replay(machine, path, times[:-1]))
    first = [header, *islice(moments, 2000)]
    widths = [max(map(len, column)) for column in zip(*first, strict=True)]
    for at, cells in enumerate(chain(first, moments)):
        if at > 1 and times[at - 1] > times[at - 2] + 1:
            yield "..."
        yield "  ".join(cell.ljust(width) for cell, width in zip(cells, widths, strict=True)).rstrip()


class RunCost(NamedTuple):
    work: int  # the actions performed
    width: int  # the largest step
    nonblank: int  # cells at the end
    space: int  # the columns on which the head has stood
    depth: int  # the steps in the word


def run_cost(run: Run) -> RunCost:
    sizes = [
        (len(operands(label, Op.PAR)), count * times) for (label, count), times in Counter(run.word()).items()
    ]
    rows = (run.row(row, run.extent()) for row in range(run.program.machine.rows))
    return RunCost(
        work=sum(size * count for size, count in sizes),
        width=max((size for size, _ in sizes), default=0),
        nonblank=sum(len(row) - row.count(BLANK) for row in rows),
        space=run.rightmost - run.leftmost + 1,
        depth=sum(count for _, count in sizes),
    )


def run_summary(record: RunRecord, cost: RunCost) -> Iterator[str]:
    end = "still running" if record.end == "running" else record.end
    yield f"{end} in state {record.state} after {steps_text(record.steps)}"
    yield f"output: {shortened(record.output)}".rstrip()
    yield f"word:   {shortened(record.word)}"
    yield f"tape:   {_rows_text(list(map(shortened, record.tape)))}".rstrip()
    yield f"work {cost.work:,}, width {cost.width}, non-blank cells {cost.nonblank:,}"
    yield f"space {cost.space:,}, depth {cost.depth:,}"


def steps_text(count: int) -> str:
    return "1 step" if count == 1 else f"{count:,} steps"


def shortened(text: str, most: int = 200) -> str:
    return text if len(text) <= most else f"{text[:most]}..."
