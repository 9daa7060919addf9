"""Writes docs/adders.svg: the work and depth of the two wide adders against their width, from `cka measure`."""

from collections.abc import Iterator

from harness import ROOT, passing

WIDTHS = (4, 8, 16, 32, 64)
COLOURS = {"Ripple": "#c0561f", "Prefix": "#1f66a8"}
PANELS = {"work": (60, 600), "depth": (420, 75)}  # the left edge of each, and the top of its scale
TOP, BOTTOM, ACROSS = 40, 220, 260


def measured(kind: str, width: int) -> dict[str, int]:
    """A circuit takes the same steps on every input, so one is enough."""
    file, lengths = ROOT / "proofs" / "machines" / "wide_adders.cka", f"{2 * width}..{2 * width}"
    run = passing(
        "measure", file, "--machine", f"{kind}_{width}", "--lengths", lengths, "--matching", "0*", "--json"
    )
    return run.json["rows"][0]


def panel(figure: str, rows: dict[str, list[dict[str, int]]]) -> Iterator[str]:
    left, most = PANELS[figure]

    def at(width: int, value: int) -> tuple[float, float]:
        return round(left + ACROSS * width / WIDTHS[-1], 1), round(BOTTOM - (BOTTOM - TOP) * value / most, 1)

    def text(x: float, y: float, words: object, anchor: str = "middle", colour: str = "#333") -> str:
        return f'<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{colour}">{words}</text>'

    yield text(left + ACROSS / 2, TOP - 18, figure)
    yield text(left + ACROSS / 2, BOTTOM + 36, "bits in each number")
    for value in range(0, most + 1, most // 3):
        yield f'<path d="M{left} {at(0, value)[1]}h{ACROSS}" stroke="#ddd"/>'
        yield text(left - 6, at(0, value)[1] + 4, value, "end")
    yield from (text(at(width, 0)[0], BOTTOM + 16, width) for width in WIDTHS)
    for kind, colour in COLOURS.items():
        points = [at(width, row[figure]) for width, row in zip(WIDTHS, rows[kind], strict=True)]
        line = " ".join(f"{x},{y}" for x, y in points)
        yield f'<polyline points="{line}" fill="none" stroke="{colour}" stroke-width="2"/>'
        yield from (f'<circle cx="{x}" cy="{y}" r="3" fill="{colour}"/>' for x, y in points)
        yield text(points[-1][0] + 8, points[-1][1] + 4, kind, "start", colour)


if __name__ == "__main__":
    figures = {kind: [measured(kind, width) for width in WIDTHS] for kind in COLOURS}
    lines = [
        '<svg xmlns="http://www.w3.org/2000/svg" width="750" height="270" font-family="sans-serif" font-size="13">',
        '<rect width="750" height="270" fill="white"/>',
        *(line for figure in PANELS for line in panel(figure, figures)),
        "</svg>",
    ]
    (ROOT / "docs" / "adders.svg").write_text("\n".join([*lines, ""]), encoding="utf-8")
