"""A run as a table, with a row for each thread's move. What is too long to read is abbreviated, but not the end."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from pathlib import PurePath
from typing import Protocol

from cka.programs.explore.explain.replay import SILENT, Received
from cka.programs.model.commands import Place
from cka.programs.model.program import Program
from cka.programs.model.witnesses import Event, Value

# The steps that a long run keeps: at its start, on each side of a mark, and at its end.
_FIRST_STEPS, _MARKED_STEPS, _LAST_STEPS = 10, 10, 30
_FEWEST_SKIPPED = 5
_MOST_ELEMENTS = 12
_MOST_VARIABLES = 40
_WIDEST_MOVE = 60
_WIDEST_LINE = 100

_Row = tuple[str, str, str, str, str]
_HEADINGS: _Row = ("", "thread", "line", "move", "changes")


class Moves(Protocol):
    """What a table shows. `Replay` describes the fields."""

    @property
    def events(self) -> Sequence[Event]: ...
    @property
    def threads(self) -> Sequence[str]: ...
    @property
    def received(self) -> Mapping[int, Received]: ...
    @property
    def entered(self) -> Mapping[int, str]: ...


def value_text(value: Value) -> str:
    if not isinstance(value, list):
        return str(value).lower() if isinstance(value, bool) else str(value)
    texts = list(map(value_text, value))
    if len(texts) <= _MOST_ELEMENTS:
        return f"[{', '.join(texts)}]"
    repeats = [(text, len(list(same))) for text, same in groupby(texts)]
    parts = [text if count == 1 else f"{text} ({count:,} times)" for text, count in repeats]
    if len(parts) > _MOST_ELEMENTS:
        half = _MOST_ELEMENTS // 2
        parts[half:-half] = [f"... {sum(count for _, count in repeats[half:-half]):,} more"]
    return f"[{', '.join(parts)}]"


def _equations(values: Mapping[str, Value], sign: str = "=") -> list[str]:
    equations = [f"{name} {sign} {value_text(value)}" for name, value in values.items()]
    if len(equations) > _MOST_VARIABLES:
        equations[_MOST_VARIABLES:] = [f"and {len(equations) - _MOST_VARIABLES:,} more, which --json shows"]
    return equations


def store_text(store: Mapping[str, Value]) -> str:
    return ", ".join(_equations(store))


def assignments_text(changes: Mapping[str, Value]) -> str:
    return "; ".join(_equations(changes, ":="))


def _filled(parts: Iterable[str], width: int, indent: str) -> list[str]:
    """Lines that break only between the parts."""
    lines: list[str] = []
    for part in parts:
        if lines and len(lines[-1]) + 1 + len(part) <= width:
            lines[-1] += f" {part}"
        else:
            lines.append(indent + part if lines else part)
    return lines


def start_lines(store: Mapping[str, Value]) -> list[str]:
    if not store:
        return []
    *others, last = _equations(store)
    return _filled(["start:", *(f"{each}," for each in others), last], _WIDEST_LINE, "  ")


def mention(thread: str) -> str:
    """A thread in a sentence. One that has no name goes by its term."""
    return thread if re.fullmatch(r"\w+( \(?\d+\)?)?", thread) else f"`{thread}`"


def move_text(action: str) -> str:
    return "a silent move" if action == SILENT else action


class Places:
    """Names a place by its line, and by its file too if the program spans several."""

    def __init__(self, program: Program, others: Iterable[Place] = ()) -> None:
        places = [party.place for move in (*program.moves, *program.rendezvous) for party in move.parties]
        self._needs_files = len({place.file for place in (*places, *others)}) > 1

    def brief(self, place: Place) -> str:
        return (
            f"{PurePath(place.file).name}:{place.line}"
            if self._needs_files and place.file
            else str(place.line)
        )

    def phrase(self, place: Place) -> str:
        return self.brief(place) if self._needs_files and place.file else f"line {place.line}"


def table_lines(
    replay: Moves, places: Places, marks: Mapping[int, str], faulty_step: int | None
) -> list[str]:
    """`marks` has what to say before some of the steps."""
    events = replay.events
    if not events:
        return []
    steps = [list(numbers) for _, numbers in groupby(range(len(events)), lambda number: events[number].step)]

    def is_kept(step: int) -> bool:
        is_near_mark = any(mark - _MARKED_STEPS <= step < mark + _MARKED_STEPS for mark in marks)
        return step < _FIRST_STEPS or is_near_mark or step >= len(steps) - _LAST_STEPS

    rows: list[_Row | str] = [_HEADINGS]
    for kept, group in groupby(range(len(steps)), is_kept):
        stretch = list(group)
        if not kept and len(stretch) >= _FEWEST_SKIPPED:
            rows.append(f"... {len(stretch):,} more moves, which --json shows")
            continue
        for step in stretch:
            if step in marks:
                rows.append(f"-- {marks[step]} --")
            rows += [_row(replay, places, number, step == faulty_step) for number in steps[step]]
    return _aligned(rows, has_threads=len(replay.threads) > 1)


def _row(replay: Moves, places: Places, number: int, faults: bool) -> _Row:
    event = replay.events[number]
    is_first = number == 0 or replay.events[number - 1].step != event.step
    notes = [store_text(event.changes)] if event.changes else []
    if (received := replay.received.get(number)) and event.sent_by is not None:
        sender = replay.events[event.sent_by]
        message = "a signal" if received.message == [] else value_text(received.message)
        when = "" if received.is_rendezvous else f", sent in move {sender.step + 1}"
        notes.append(f"(gets {message} from {mention(sender.thread)}{when})")
    if number in replay.entered:
        notes.append(f"(now in {replay.entered[number]})")
    return (
        str(event.step + 1) if is_first else "&",
        event.thread,
        places.brief(event.place) if event.place else "",
        move_text(event.action),
        "(fault)" if faults else " ".join(notes),
    )


def _move_lines(move: str) -> list[str]:
    """A long command breaks between its items, and a long item before `and` or `or`."""
    parts = []
    for item in re.split(r"(?<=;) ", move):
        parts += re.split(r" (?=and |or )", item) if len(item) > _WIDEST_MOVE else [item]
    return _filled(parts, _WIDEST_MOVE, " ")


def _aligned(rows: Sequence[_Row | str], has_threads: bool) -> list[str]:
    """A string is a line across the table. A command of several lines is spelt out only the first time."""
    cells = [row for row in rows if not isinstance(row, str)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    move_width = min(_WIDEST_MOVE, max(len(line) for row in cells for line in _move_lines(row[3])))
    if not any(row[-1] for row in cells[1:]):
        rows = [(*_HEADINGS[:-1], ""), *rows[1:]]
    lines, spelt_out = [], set()
    for row in rows:
        if isinstance(row, str):
            lines.append(f"  {'':{widths[0]}}  {row}")
            continue
        number, thread, line, move, changes = row
        who = f"{thread:{widths[1]}}  " if has_threads else ""
        lead = f"  {number:>{widths[0]}}  {who}{line:>{widths[2]}}  "
        first, *rest = _move_lines(move)
        if rest[1:] and move in spelt_out:
            rest = [" ... as above]"]
        spelt_out.add(move)
        lines.append(f"{lead}{first:{move_width}}  {changes}".rstrip())
        lines += [" " * len(lead) + part for part in rest]
    return lines
