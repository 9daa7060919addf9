"""A run as a space-time picture in DOT: the planar tape at each step, with time running down."""

from cka.core.drawings import html_text
from cka.machines.model.machines import Machine, Path
from cka.machines.semantics.interpreter import replay

_MOST_LINES = 240
_MOST_COLUMNS = 120
_LONGEST_STATE = 60
_LONGEST_SYMBOL = 12
_SHADES = ("white", "#dbe9f6", "#f9dfb5", "#d5ecd0", "#ead6ee", "#f6d3d3", "#e6e6c8")


def spacetime_drawing(machine: Machine, path: Path) -> str:
    """A long run is sampled at even intervals, and a wide tape is cut around where the head ends."""
    stride = -(-(path.steps + 1) * min(machine.rows, _MOST_LINES) // _MOST_LINES)
    moments = [run.fork() for run, _ in replay(machine, path, range(0, path.steps, stride))]
    tracks = [run.track(row) for run in moments for row in range(machine.rows)]
    low = min(min(track.extent.start, track.head) for track in tracks)
    high = max(max(track.extent.stop, track.head + 1) for track in tracks)
    low = max(low, min(moments[-1].head - _MOST_COLUMNS // 2, high - _MOST_COLUMNS))
    columns = range(low, min(high, low + _MOST_COLUMNS))
    lines = ["digraph run {", "  tape [shape=plain, fontname=Helvetica, fontsize=10, label=<"]
    lines.append('<table border="0" cellborder="1" cellspacing="0" color="#cccccc">')
    for run in moments:
        for row in range(machine.rows):
            heading = (
                f"{run.steps} {html_text(machine.states[run.state], _LONGEST_STATE)} " if row == 0 else ""
            )
            cells = [f'<td border="0" align="right">{heading}</td>']
            track = run.track(row)
            for column, symbol in zip(columns, track.cells(columns), strict=True):
                shade = _SHADES[symbol and 1 + (symbol - 1) % (len(_SHADES) - 1)]
                head = ' color="#c00000" border="2"' if column == track.head else ""
                shown = html_text(machine.symbols[symbol], _LONGEST_SYMBOL) if symbol else ""
                cells.append(f'<td bgcolor="{shade}" width="18" height="18"{head}>{shown}</td>')
            lines.append(f"<tr>{''.join(cells)}</tr>")
        if machine.rows > 1:
            lines.append('<tr><td border="0" height="6"></td></tr>')
    return "\n".join([*lines, "</table>>]", "}", ""])
