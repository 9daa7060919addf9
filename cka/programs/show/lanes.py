"""A trace as a drawing, with a lane for each thread and time running down.

Commands and hidden actions are grey, with what they changed. A message is an arrow from its send to its receive. A
margin on the left marks the part that repeats for ever, and a fault is written in red at the foot.
"""

import json
import re
import textwrap
from collections.abc import Iterator
from typing import Any

from cka.core.drawings import label
from cka.core.errors import InputError

_MOST_CELLS = 20_000
_LINE_WIDTH, _CAPTION_WIDTH = 44, 80
_CHARACTER_INCHES = 0.11
_MESSAGE, _LOOP, _FAULT = '"#1f66a8"', '"#a85f00"', '"#c00000"'
_POINT = "shape=point, width=0, height=0"
_Json = dict[str, Any]


def lanes_drawing(witness: _Json) -> str:
    """The lanes are the columns of a grid, whose empty cells are points on the lanes' lines. Row 0 has their names."""
    threads, events = witness["threads"], witness["events"]
    steps = events[-1]["step"] + 1 if events else 0
    if steps * len(threads) > _MOST_CELLS:
        raise InputError(f"{steps:,} steps of {len(threads):,} threads are too many to draw")
    loop = witness.get("loop")
    repeats = loop is not None and loop < len(events)
    columns = ["margin"] if repeats else []
    columns += [f"n{lane}" for lane in range(len(threads))]
    lines = [
        "graph [ranksep=0.15, nodesep=0.4, splines=line, outputorder=edgesfirst, fontname=Helvetica]",
        'node [fontname=Helvetica, shape=box, style="rounded,filled", fillcolor=white, height=0.3]',
        "edge [arrowhead=none, color=gray]",
        *(_margin(events[loop]["step"] + 1, steps) if repeats else ()),
        *_lanes(threads, events, steps),
        *_messages(threads, events),
        *_captions(witness),
    ]
    for row in range(steps + 1) if len(columns) > 1 else ():
        across = " -> ".join(f"{column}_{row}" for column in columns)
        lines.append(f"{{ rank=same; {across} [style=invis] }}")
    return "\n".join(["digraph trace {", *(f"  {line}" for line in lines), "}", ""])


def _lanes(threads: list[str], events: list[_Json], steps: int) -> Iterator[str]:
    cells: dict[tuple[int, str], list[_Json]] = {}
    for event in events:
        cells.setdefault((event["step"], event["thread"]), []).append(event)
    for lane, thread in enumerate(threads):
        column = [cells.get((step, thread), []) for step in range(steps)]
        # A name as wide as its lane's widest box keeps the lanes apart.
        widest = max((len(line) for cell in column for line in _lines(cell)), default=0)
        width = min(widest, _LINE_WIDTH) * _CHARACTER_INCHES
        look = f'shape=box, peripheries=0, margin=0, width={width:.1f}, fontname="Helvetica-Bold"'
        yield f"n{lane}_0 [label={label(thread)}, {look}, group={lane}]"
        for step, cell in enumerate(column):
            yield f"n{lane}_{step + 1} [{_look(cell)}, group={lane}]"
            yield f"n{lane}_{step} -> n{lane}_{step + 1} [weight=100]"


def _look(events: list[_Json]) -> str:
    if not events:
        return f"{_POINT}, color=gray"
    text = label("\n".join(_lines(events)))
    hidden = not any(event["shown"] for event in events)
    return f"label={text}, color=gray60, fontcolor=gray30" if hidden else f"label={text}, penwidth=2"


def _lines(events: list[_Json]) -> list[str]:
    texts = [", ".join(event["action"] for event in events)]
    texts += [f"→ {_store(event['changes'])}" for event in events if event.get("changes")]
    return [line for text in texts for line in _wrapped(text, _LINE_WIDTH)]


def _wrapped(text: str, width: int) -> list[str]:
    """A line ends after a comma or a semicolon, unless what lies between two is too long."""
    lines: list[str] = []
    for part in re.split(r"(?<=[,;]) ", text):
        if lines and len(lines[-1]) + len(part) < width:
            lines[-1] += f" {part}"
        else:
            lines += textwrap.wrap(part, width, break_long_words=False)
    return lines


def _store(values: _Json) -> str:
    """Values as a file writes them. The only strings among them are the names of enums' values."""
    return ", ".join(
        f"{name} = " + json.dumps(value, ensure_ascii=False).replace('"', "")
        for name, value in values.items()
    )


def _messages(threads: list[str], events: list[_Json]) -> Iterator[str]:
    def node(event: _Json) -> str:
        return f"n{threads.index(event['thread'])}_{event['step'] + 1}"

    for event in events:
        if (sender := event.get("sent_by")) is not None:
            yield f"{node(events[sender])} -> {node(event)} [arrowhead=normal, color={_MESSAGE}, constraint=false]"


def _margin(first: int, last: int) -> Iterator[str]:
    """An arrow from the last row back up to the first one that repeats."""
    for row in range(last + 1):
        if row == first:
            text = "repeats for ever" if first == last else "repeats for ever\nfrom here"
            look = f"label={label(text)}, color={_LOOP}, fontcolor={_LOOP}"
        else:
            look = f"{_POINT}, color={_LOOP}" if row > first else f"{_POINT}, style=invis"
        yield f"margin_{row} [{look}, group=margin]"
    for row in range(last):
        arrow = ", dir=back" if row == first else ""
        look = f"color={_LOOP}, penwidth=2{arrow}" if row >= first else "style=invis"
        yield f"margin_{row} -> margin_{row + 1} [{look}, weight=100]"


def _captions(witness: _Json) -> Iterator[str]:
    """The start store stands above the lanes, and how the run ends below them."""
    if fault := witness.get("fault"):
        text = f"fault at line {fault['line']}: {fault['message']}"
        yield f"graph [{_caption(text)}, fontcolor={_FAULT}]"
    elif witness.get("loop") == len(witness["events"]):
        yield f"graph [{_caption('nothing can move, so the last state repeats for ever')}, fontcolor={_LOOP}]"
    if start := witness.get("start"):
        yield f"start [{_caption(f'start: {_store(start)}')}, shape=plain, fontcolor=gray30]"
        yield from (f"start -> n{lane}_0 [style=invis]" for lane in range(len(witness["threads"])))


def _caption(text: str) -> str:
    return "label=" + label("\n".join(_wrapped(text, _CAPTION_WIDTH)))
