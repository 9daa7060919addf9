"""Results, pomsets, automata and runs as HTML, for Jupyter.

Users' text enters only through `_text` and through the labels of a drawing, which both escape it. A picture is left
out if Graphviz is missing or it would be too large, and what stays still says everything, as text or as a table.
"""

from collections.abc import Callable, Iterable, Sequence
from html import escape

from click import unstyle

from cka.algebra.semantics.pomset import Pomset
from cka.algebra.show.drawings import hasse_diagrams
from cka.core.claims import Task
from cka.core.drawings import svg_of
from cka.core.errors import InputError
from cka.core.names import printable
from cka.core.results import Report, Result, status
from cka.core.terms import Term
from cka.domains import witness_drawing
from cka.machines.show.costs import cost_table
from cka.machines.show.measurements import WorstCases
from cka.machines.show.plots import plot_svg
from cka.machines.show.runnable import RunReport
from cka.report import terminal
from cka.report.state_diagrams import state_diagram

_COLOURS = {"passed": "#2e9444", "failed": "#d6403a", "unknown": "#b8860b"}  # legible on white and on black
_LEFT = "text-align:left;vertical-align:top;padding:0.3em 0.6em"
_LONGEST_DRAWING = 200_000  # characters of DOT
_MOST_EDGES = 400  # laying out more can take Graphviz long, and it cannot be interrupted
_MOST_EVENTS = 200
_MOST_PICTURES = 10  # in one report
_MOST_STEPS = 100_000  # of a run that is replayed to be shown
_TRACE_ENDS = 20


def _text(text: str) -> str:
    return escape(printable(text))


def _code(text: str) -> str:
    """Jupyter looks for `$...$` everywhere but in `code` and `pre`."""
    return f'<code style="background:none">{_text(text)}</code>'


def _pre(lines: Iterable[str]) -> str:
    text = "\n".join(lines)
    return f'<pre style="margin:0.3em 0;white-space:pre-wrap">{_text(text)}</pre>' if text else ""


def _folded(title: str, lines: Iterable[str]) -> str:
    return f"<details><summary>{title}</summary>{_pre(lines)}</details>"


def _table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f'<{tag} style="{_LEFT}">{cell}</{tag}>' for cell in cells) + "</tr>"

    return f"<table>{row('th', heads)}{''.join(row('td', cells) for cells in rows)}</table>"


def _svg(draw: Callable[[], str | None]) -> str | None:
    try:
        dot = draw()
        if dot is None or len(dot) > _LONGEST_DRAWING or dot.count(" -> ") > _MOST_EDGES:
            return None
        svg = svg_of(dot)
    except InputError:
        return None
    return svg[svg.index("<svg") :]


def _figure(svg: str | None) -> str:
    classes = "tex2jax_ignore mathjax_ignore"
    return f'<div class="{classes}" style="overflow:auto;max-height:40em">{svg}</div>' if svg else ""


def _verdict(result: Result, strict: bool) -> str:
    text = terminal.verdict_text(result)
    return f'<b style="color:{_COLOURS[status(result, strict)]};white-space:nowrap">{_text(text)}</b>'


def _witness(result: Result, task: Task | None) -> str:
    witness = result.witness
    if task is None or witness is None or witness.get("steps", 0) > _MOST_STEPS:
        return ""
    return _figure(_svg(lambda: witness_drawing(task, witness)))


def of_result(result: Result, task: Task | None, proof: str | None) -> str:
    head = f"<div>{_verdict(result, False)}: {_code(terminal.claim_line(result))}</div>"
    shown = _folded("proof", [proof]) if proof else ""
    return f"<div>{head}{_pre(terminal.details(result))}{_witness(result, task)}{shown}</div>"


def of_report(report: Report, tasks: Sequence[Task | None]) -> str:
    """`tasks` runs parallel to the results. A theorem that passed shows only its remarks."""
    rows, pictures = [], 0
    for result, task in zip(report.results, tasks, strict=True):
        is_plain = bool(result) and status(result, report.strict) == "passed"
        picture = _witness(result, task) if pictures < _MOST_PICTURES else ""
        pictures += bool(picture)
        lines = terminal.remarks(result) if is_plain else terminal.details(result)
        claim = f"{_code(terminal.claim_line(result))}{_pre(lines)}{picture}"
        rows.append(
            [
                _code(f"{result.file}:{result.line}"),
                _code(result.name),
                _verdict(result, report.strict),
                claim,
            ]
        )
    table = _table(["place", "name", "verdict", "claim"], rows) if rows else ""
    bar = f"border-left:3px solid {_COLOURS['failed']};padding-left:0.6em"
    errors = f'<div style="{bar}">{_pre(map(str, report.errors))}</div>'
    summary = f"<div><b>{_text(unstyle(terminal.summary(report)))}</b></div>"
    return f"<div>{table}{errors if report.errors else ''}{summary}</div>"


def of_run(run: RunReport) -> str:
    if run.record.steps > _MOST_STEPS:
        return _pre([str(run)])
    picture = _figure(_svg(run.drawing))
    moves = run.trace(_TRACE_ENDS)
    return f"<div>{_pre([str(run)])}{picture}{_folded('moves', moves) if picture else _pre(moves)}</div>"


def of_worst_cases(cases: WorstCases) -> str:
    return f"<div>{_pre(cost_table(cases.rows, cases.guess))}{_figure(plot_svg(*cases))}</div>"


def svg_of_pomset(pomset: Pomset) -> str | None:
    return _svg(lambda: hasse_diagrams([pomset])) if len(pomset) <= _MOST_EVENTS else None


def of_pomset(pomset: Pomset) -> str | None:
    if len(pomset) > _MOST_EVENTS:
        return None
    if svg := svg_of_pomset(pomset):
        return _figure(svg)
    labels, edges = pomset.to_order()
    rows = [
        [str(event), _code(label), ", ".join(str(earlier) for earlier, later in edges if later == event)]
        for event, label in enumerate(labels)
    ]
    return f"<div>{_code(str(pomset))}{_table(['event', 'action', 'just after'], rows)}</div>"


def of_automaton(term: Term) -> str | None:
    """None for any other term, and for an automaton that is too large to show."""
    diagram = state_diagram(term)
    if diagram is None:
        return None
    if svg := _svg(diagram.drawing):
        return f"<div>{_code(str(term))}{_figure(svg)}</div>"
    ends = _pre([f"automaton {term}", f"start: {diagram.start}", f"final: {', '.join(diagram.finals)}"])
    return f"<div>{ends}{_table(['from', 'step', 'to'], (list(map(_code, edge)) for edge in diagram.edges))}</div>"
