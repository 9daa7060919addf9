"""The worst cases of `cka measure` as a plot, with a panel for each figure.

It is laid out once, as lines, dots and captions, which are then written as SVG or as DOT with fixed places.
"""

from collections.abc import Iterator, Sequence
from html import escape
from itertools import count, pairwise
from pathlib import Path
from typing import Literal, NamedTuple, assert_never

from cka.core.drawings import label
from cka.core.names import printable
from cka.core.output_files import write_file
from cka.machines.measure.fitting import Guess
from cka.machines.measure.rows import Endless, Figures, Measured, Row
from cka.machines.show.costs import guess_text
from cka.machines.simulate.traces import shortened

_WIDTH, _HEIGHT = 800, 620
_PANEL_WIDTH, _PANEL_HEIGHT = 290, 180
_CORNERS = ((90, 100), (480, 100), (90, 360), (480, 360))  # the top left of each panel
_MOST_INTERVALS = 6
_MOST_DOTS = 40
_LONGEST_NAME = 50
_INK, _GRID, _CURVE, _ALARM = "#333333", "#dddddd", "#1f66a8", "#c00000"
_Point = tuple[float, float]


class _Line(NamedTuple):
    start: _Point
    end: _Point
    colour: str
    width: int = 1


class _Dot(NamedTuple):
    at: _Point


class _Caption(NamedTuple):
    at: _Point
    text: str
    anchor: Literal["middle", "end"] = "middle"
    size: int = 12
    colour: str = _INK


_Shape = _Line | _Dot | _Caption


def _ticks(low: int, high: int) -> range:
    """Round numbers, from at most `low` to at least `high`."""
    high = max(high, low + 1)
    gaps = (digit * 10**power for power in count() for digit in (1, 2, 5))
    gap = next(gap for gap in gaps if gap * _MOST_INTERVALS >= high - low)
    return range(low // gap * gap, high + gap, gap)


def _panel(name: str, corner: _Point, rows: Sequence[Row]) -> Iterator[_Shape]:
    left, top = corner
    right, bottom = left + _PANEL_WIDTH, top + _PANEL_HEIGHT
    values: dict[int, int] = {
        row.length: getattr(row.figures, name) for row in rows if isinstance(row, Measured)
    }
    across, up = _ticks(rows[0].length, rows[-1].length), _ticks(0, max(values.values(), default=0))

    def x(length: int) -> float:
        return left + _PANEL_WIDTH * (length - across[0]) / (across[-1] - across[0])

    def y(value: int) -> float:
        return bottom - _PANEL_HEIGHT * value / up[-1]

    yield _Caption(((left + right) / 2, top - 26), name, size=14)
    yield _Caption(((left + right) / 2, bottom + 32), "length of the input")
    for value in up:
        yield _Line((left, y(value)), (right, y(value)), _GRID if value else _INK)
        yield _Caption((left - 8, y(value)), f"{value:,}", "end")
    for length in across:
        yield _Line((x(length), bottom), (x(length), bottom + 4), _INK)
        yield _Caption((x(length), bottom + 14), f"{length:,}")
    joined = set()
    for one, other in pairwise(row.length for row in rows):
        if one in values and other in values:
            joined |= {one, other}
            yield _Line((x(one), y(values[one])), (x(other), y(values[other])), _CURVE, 2)
    for row in rows:
        if row.length not in values:
            yield _Caption((x(row.length), top - 9), "∞" if isinstance(row, Endless) else "?", colour=_ALARM)
        elif len(rows) <= _MOST_DOTS or row.length not in joined:
            yield _Dot((x(row.length), y(values[row.length])))


def _shapes(name: str, rows: Sequence[Row], guess: Guess | None) -> Iterator[_Shape]:
    yield _Caption((_WIDTH / 2, 22), f"The worst case of {shortened(name, _LONGEST_NAME)}", size=17)
    if guess:
        yield _Caption((_WIDTH / 2, 45), guess_text(guess))
    for figure, corner in zip(Figures._fields, _CORNERS, strict=True):
        yield from _panel(figure, corner, rows)
    if not all(isinstance(row, Measured) for row in rows):
        yield _Caption((_WIDTH / 2, _HEIGHT - 20), "∞: a run never halts; ?: unknown", colour=_ALARM)


def _svg_element(shape: _Shape) -> str:
    match shape:
        case _Line((x1, y1), (x2, y2), colour, width):
            return (
                f'<path d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}" stroke="{colour}" stroke-width="{width}"/>'
            )
        case _Dot((x, y)):
            return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3" fill="{_CURVE}"/>'
        case _Caption((x, y), text, anchor, size, colour):
            style = f'text-anchor="{anchor}" font-size="{size}" fill="{colour}"'
            return f'<text x="{x:.1f}" y="{y + size / 3:.1f}" {style}>{escape(printable(text))}</text>'
        case _:
            assert_never(shape)


def _dot_statement(number: int, shape: _Shape) -> str:
    def pinned(x: float, y: float) -> str:
        return f'pos="{x:.1f},{_HEIGHT - y:.1f}!"'

    match shape:
        case _Line(start, end, colour, width):
            ends = f"a{number} [{pinned(*start)}]; b{number} [{pinned(*end)}]"
            return f'{ends}; a{number} -> b{number} [color="{colour}", penwidth={width}]'
        case _Dot(at):
            return f'a{number} [{pinned(*at)}, shape=point, width=0.08, color="{_CURVE}"]'
        case _Caption((x, y), text, anchor, size, colour):
            middle = x - len(text) * size / 4 if anchor == "end" else x
            return (
                f'a{number} [{pinned(middle, y)}, label={label(text)}, fontsize={size}, fontcolor="{colour}"]'
            )
        case _:
            assert_never(shape)


def plot_svg(name: str, rows: Sequence[Row], guess: Guess | None) -> str:
    size = f'width="{_WIDTH}" height="{_HEIGHT}"'
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {_WIDTH} {_HEIGHT}" font-family="sans-serif">',
        f'<rect {size} fill="white"/>',
        *map(_svg_element, _shapes(name, rows, guess)),
    ]
    return "\n".join([*lines, "</svg>", ""])


def _plot_dot(name: str, rows: Sequence[Row], guess: Guess | None) -> str:
    lines = [
        "digraph plot {",
        "  graph [layout=neato, inputscale=72, pad=0.2]",
        '  node [shape=plain, label="", fontname=Helvetica]',
        "  edge [dir=none, headclip=false, tailclip=false]",
        *(f"  {_dot_statement(number, shape)}" for number, shape in enumerate(_shapes(name, rows, guess))),
    ]
    return "\n".join([*lines, "}", ""])


def write_plot(path: Path, name: str, rows: Sequence[Row], guess: Guess | None) -> None:
    plot = plot_svg if path.suffix.lower() == ".svg" else _plot_dot
    write_file(path, plot(name, rows, guess))
