"""Drawings as DOT, or as SVG by way of Graphviz. Nodes get numbers, and users' text goes only in labels."""

from collections.abc import Sequence
from pathlib import Path

from cka.core.errors import InputError
from cka.core.output_files import write_file
from cka.report.terminal import printable
from cka.algebra.semantics import guarded
from cka.algebra.semantics.pomset import Pomset
from cka.core.terms import Term

_MOST_NODES = 5000
_LONGEST_LABEL = 1000  # characters; Graphviz reads no string of over 16 kB


def shortened(text: str) -> str:
    """Printable text, without its middle if it is too long to draw."""
    text, half = printable(text), _LONGEST_LABEL // 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[:half]}…{text[-half:]}"


def label(text: str) -> str:
    """A DOT string. Graphviz reads `\\N` and `&lt;` even inside quotes, so both are escaped."""
    escaped = shortened(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
    return '"' + escaped.replace("\n", "\\n") + '"'


def hasse_diagrams(pomsets: Sequence[Pomset]) -> str:
    """Each pomset in a box of its own, with time running down."""
    if sum(map(len, pomsets)) > _MOST_NODES:
        raise InputError(f"there are over {_MOST_NODES:,} events, which is too many to draw")
    lines = ["digraph pomsets {", '  graph [fontname=Helvetica, color=gray, pack=true, packmode="array_u6"]']
    lines.append("  node [fontname=Helvetica, shape=oval, width=0.4, height=0.3]")
    for number, pomset in enumerate(pomsets):
        names, edges = pomset.to_order()
        lines += [f"  subgraph cluster{number} {{", f"    label={label(str(pomset)[:80])}"]
        lines += [f"    e{number}_{at} [label={label(name)}]" for at, name in enumerate(names)]
        lines += [f"    e{number}_{p} -> e{number}_{q}" for p, q in edges]
        lines += ["  }"] if names else [f'    e{number} [label="no events", shape=plain]', "  }"]
    return "\n".join([*lines, "}", ""])


def guarded_diagrams(strings: Sequence[Term]) -> str:
    """Each run in a box of its own: a node says what holds, and an edge which action happens."""
    runs = [guarded.read(string) for string in strings]
    if sum(len(atoms) for atoms, _ in runs) > _MOST_NODES:
        raise InputError(f"there are over {_MOST_NODES:,} states, which is too many to draw")
    lines = ["digraph runs {", '  graph [color=gray, pack=true, packmode="array_u6"]']
    lines += ["  node [fontname=Helvetica, shape=box, style=rounded, width=0.4, height=0.3]"]
    lines += ["  edge [fontname=Helvetica]"]
    for number, (atoms, actions) in enumerate(runs):
        lines.append(f"  subgraph cluster{number} {{")
        for at, atom in enumerate(atoms):
            lines.append(f"    s{number}_{at} [label={label(', '.join(map(str, atom)))}]")
        for at, action in enumerate(actions):
            lines.append(f"    s{number}_{at} -> s{number}_{at + 1} [label={label(f' {action}')}]")
        lines.append("  }")
    return "\n".join([*lines, "}", ""])


def write_drawing(path: Path, dot: str) -> None:
    write_file(path, svg_of(dot, path) if path.suffix.lower() == ".svg" else dot)


def svg_of(dot: str, path: Path | None = None) -> str:
    try:
        import pygraphviz
    except ImportError:
        mend = "install the extra with `pip install '.[draw]'`, or write a .dot file"
        raise InputError(f"drawing SVG needs pygraphviz; {mend}") from None
    try:
        svg: str = pygraphviz.AGraph(string=dot).draw(format="svg", prog="dot").decode()
    except Exception as error:  # which kind depends on how pygraphviz was built, and on the stage that fails
        why = printable(" ".join(str(error).split())[:200]) or type(error).__name__
        raise InputError(
            f"Graphviz could not draw this ({why}); write a .dot file instead", str(path) if path else None
        ) from None
    return svg
