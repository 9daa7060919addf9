"""Drawings as DOT, or as SVG by way of Graphviz. Nodes get numbers, and users' text goes only in labels."""

from html import escape
from pathlib import Path

from cka.core.errors import InputError
from cka.core.names import printable
from cka.core.output_files import write_file

_LONGEST_LABEL = 1000  # characters; Graphviz reads no string of over 16 kB


def shortened(text: str) -> str:
    """Printable text, without its middle if it is too long to draw."""
    text, half = printable(text), _LONGEST_LABEL // 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[:half]}…{text[-half:]}"


def label(text: str) -> str:
    """A DOT string. Graphviz reads `\\N` and `&lt;` even inside quotes, so both are escaped."""
    escaped = shortened(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
    return '"' + escaped.replace("\n", "\\n") + '"'


def html_text(text: str, most: int = _LONGEST_LABEL) -> str:
    """Text for an HTML-like label, cut after so many characters."""
    if len(text) > most:
        text = f"{text[:most]}..."
    return escape(printable(text)).replace("\\", "&#92;").replace("]", "&#93;")


def write_drawing(path: Path, dot: str) -> None:
    write_file(path, svg_of(dot, path) if path.suffix.lower() == ".svg" else dot)


def svg_of(dot: str, path: Path | None = None) -> str:
    try:
        import pygraphviz
    except ImportError:
        fix = "install the extra with `pip install '.[draw]'`, or write a .dot file"
        raise InputError(f"drawing SVG needs pygraphviz; {fix}") from None
    try:
        svg: str = pygraphviz.AGraph(string=dot).draw(format="svg", prog="dot").decode()
    except Exception as error:  # which kind depends on how pygraphviz was built, and on the stage that fails
        why = printable(" ".join(str(error).split())[:200]) or type(error).__name__
        raise InputError(
            f"Graphviz could not draw this ({why}); write a .dot file instead", str(path) if path else None
        ) from None
    return svg
