"""A run as a table, with a row for each thread's move. What is too long to read is abbreviated, but not the end."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from pathlib import PurePath
from textwrap import wrap

from cka.programs.explore.explain.replay import Replay
from cka.programs.model.commands import Place
from cka.programs.model.program import Program
from cka.programs.model.witnesses import Value

_FIRST_STEPS, _LOOP_STEPS, _LAST_STEPS = 10, 10, 30  # that a long run keeps
_FEWEST_SKIPPED = 5
_MOST_ELEMENTS = 12
_MOST_VARIABLES = 40
_WIDEST_COLUMN = 48
_WIDEST_LINE = 100
_GLUE = "\0"  # a space at which a line is not broken

_Row = tuple[str, str, str, str, str]
_HEADINGS: _Row = ("", "thread", "line", "move", "changes")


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


def _equations(values: Mapping[str, Value]) -> list[str]:
    equations = [f"{name} = {value_text(value)}" for name, value in values.items()]
    if len(equations) > _MOST_VARIABLES:
        equations[_MOST_VARIABLES:] = [f"and {len(equations) - _MOST_VARIABLES:,} more, which --json shows"]
    return equations


def store_lines(title: str, store: Mapping[str, Value]) -> list[str]:
    if not store:
        return []
    text = ", ".join(each.replace(" ", _GLUE) for each in _equations(store))
    lines = wrap(
        f"{title}: {text}",
        _WIDEST_LINE,
        subsequent_indent="  ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [line.replace(_GLUE, " ") for line in lines]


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


def table_lines(replay: Replay, places: Places, loop: int | None, faulty_step: int | None) -> list[str]:
    """`loop` is the step from which the run repeats."""
    events = replay.events
    if not events:
        return []
    steps = [list(numbers) for _, numbers in groupby(range(len(events)), lambda number: events[number].step)]

    def is_kept(step: int) -> bool:
        starts_loop = loop is not None and loop - _FEWEST_SKIPPED <= step < loop + _LOOP_STEPS
        return step < _FIRST_STEPS or starts_loop or step >= len(steps) - _LAST_STEPS

    rows: list[_Row | str] = [_HEADINGS]
    for kept, group in groupby(range(len(steps)), is_kept):
        stretch = list(group)
        if not kept and len(stretch) >= _FEWEST_SKIPPED:
            rows.append(f"... {len(stretch):,} more moves, which --json shows")
            continue
        for step in stretch:
            if step == loop:
                rows.append("-- the loop starts here --")
            rows += [_row(replay, places, number, step == faulty_step) for number in steps[step]]
    return _aligned(rows)


def _row(replay: Replay, places: Places, number: int, faults: bool) -> _Row:
    event = replay.events[number]
    is_first = number == 0 or replay.events[number - 1].step != event.step
    notes = [", ".join(_equations(event.changes))] if event.changes else []
    if (received := replay.received.get(number)) and event.sent_by is not None:
        sender = replay.events[event.sent_by]
        message = "a signal" if received.message == [] else value_text(received.message)
        when = "" if received.is_rendezvous else f", sent in move {sender.step + 1}"
        notes.append(f"(gets {message} from {sender.thread}{when})")
    return (
        str(event.step + 1) if is_first else "&",
        event.thread,
        places.brief(event.place) if event.place else "",
        event.action,
        "(fault)" if faults else " ".join(notes),
    )


def _aligned(rows: Sequence[_Row | str]) -> list[str]:
    """A string is a line across the table. A move that is too wide for its column goes on in the next lines."""
    cells = [row for row in rows if not isinstance(row, str)]
    widths = [min(_WIDEST_COLUMN, max(map(len, column))) for column in zip(*cells, strict=True)]
    if not any(row[-1] for row in cells[1:]):
        rows = [(*_HEADINGS[:-1], ""), *rows[1:]]
    lines = []
    for row in rows:
        if isinstance(row, str):
            lines.append(f"  {'':{widths[0]}}  {row}")
            continue
        number, thread, line, move, changes = row
        lead = f"  {number:>{widths[0]}}  {thread:{widths[1]}}  {line:>{widths[2]}}  "
        first, *rest = wrap(
            move, widths[3], subsequent_indent=" ", break_long_words=False, break_on_hyphens=False
        )
        lines.append(f"{lead}{first:{widths[3]}}  {changes}".rstrip())
        lines += [" " * len(lead) + part for part in rest]
    return lines
