"""A trace as a drawing, with a lane for each thread and time running down. Hidden actions are grey."""

from typing import Any

from cka.core.drawings import label
from cka.core.errors import InputError

_MOST_CELLS = 20_000


def lanes_drawing(witness: dict[str, Any]) -> str:
    """The lanes are the columns of a grid, whose empty cells are points on the lanes' lines."""
    threads, events = witness["threads"], witness["events"]
    steps = events[-1]["step"] + 1 if events else 0
    if steps * len(threads) > _MOST_CELLS:
        raise InputError(f"{steps:,} steps of {len(threads):,} threads are too many to draw")
    cells: dict[tuple[int, str], list[dict[str, Any]]] = {}
    for event in events:
        cells.setdefault((event["step"], event["thread"]), []).append(event)
    lines = ["digraph trace {", "  graph [ranksep=0.15, nodesep=0.4]"]
    lines += [
        "  node [fontname=Helvetica, shape=box, style=rounded, height=0.3]",
        "  edge [arrowhead=none, color=gray]",
    ]
    for lane, thread in enumerate(threads):
        lines.append(
            f'  n{lane}_0 [label={label(thread)}, shape=plain, fontname="Helvetica-Bold", group={lane}]'
        )
        for step in range(steps):
            lines.append(f"  n{lane}_{step + 1} [{_look(cells.get((step, thread), []))}, group={lane}]")
            lines.append(f"  n{lane}_{step} -> n{lane}_{step + 1}")
    for row in range(steps + 1) if len(threads) > 1 else ():
        across = " -> ".join(f"n{lane}_{row}" for lane in range(len(threads)))
        lines.append(f"  {{ rank=same; {across} [style=invis] }}")
    return "\n".join([*lines, "}", ""])


def _look(events: list[dict[str, Any]]) -> str:
    if not events:
        return "shape=point, width=0, height=0, color=gray"
    text = label(", ".join(event["action"] for event in events))
    hidden = not any(event["shown"] for event in events)
    return f"label={text}, color=gray60, fontcolor=gray40" if hidden else f"label={text}, penwidth=2"
