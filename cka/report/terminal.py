"""Results as text. Colour is added here, and `echo` drops it unless the stream is a terminal."""

import os
import shlex
import textwrap
from collections.abc import Iterator

import click

from cka.core.names import printable
from cka.core.results import Report, Result, status

_COLOURS = {"passed": "green", "failed": "red", "unknown": "yellow"}
_CLAIM_WIDTH = 160


def echo(text: str, error: bool = False) -> None:
    click.echo(text, err=error, color=False if os.environ.get("NO_COLOR") else None)


def verdict_text(result: Result) -> str:
    detail = result.evidence or result.reason
    return f"{result.verdict} ({detail})" if detail else result.verdict


def _verdict(result: Result, strict: bool) -> str:
    return click.style(verdict_text(result), fg=_COLOURS[status(result, strict)], bold=True)


def details(result: Result) -> list[str]:
    lines = [result.message] if result.message else []
    lines += [step["message"] for step in result.bad_steps[1:]]
    if result.verdict == "proved" and result.expected == "refuted":
        lines.append("this `refute` is true; state it as a `theorem`, or fix it")
    return [*map(printable, lines), *remarks(result)]


def remarks(result: Result) -> list[str]:
    warnings = [f"warning: {each}" for each in result.warnings]
    notes = [f"note: {each}" for each in result.notes]
    return [printable(line) for line in (*warnings, *notes)]


def claim_line(result: Result) -> str:
    claim = result.claim if len(result.claim) <= _CLAIM_WIDTH else result.claim[:_CLAIM_WIDTH] + " ..."
    return printable(f"{claim}   [{result.theory}]")


def single(result: Result, strict: bool) -> str:
    lines = [f"{_verdict(result, strict)}: {claim_line(result)}"]
    return "\n".join(lines + [textwrap.indent(line, "  ") for line in details(result)])


def _headline(result: Result, strict: bool) -> str:
    return f"{printable(f'{result.file}:{result.line}: {result.name}')}: {_verdict(result, strict)}"


def _rerun(result: Result, flags: str) -> str:
    file = f"./{result.file}" if str(result.file).startswith("-") else str(result.file)
    return printable(f"rerun: cka check {shlex.join([file, '-k', result.name])} {flags}").rstrip()


def suite(report: Report, flags: str | None = None) -> Iterator[str]:
    """A line for each claim that passed, then all that needs attention.

    Given the `flags` of the command that made the report, each of those ends with the command to rerun it.
    """
    strict = report.strict
    for wanted in ("passed", "unknown", "failed"):
        for result in report.results:
            if status(result, strict) != wanted:
                continue
            if wanted == "passed":
                yield _headline(result, strict)
                yield from (f"  {line}" for line in remarks(result))
            else:
                yield "\n" + _headline(result, strict)
                rerun = [] if flags is None else [_rerun(result, flags)]
                for line in (claim_line(result), *details(result), *rerun):
                    yield textwrap.indent(line, "  ")


def summary(report: Report) -> str:
    counts = ", ".join(f"{count} {name}" for name, count in report.summary.items())
    if cached := sum(result.cached for result in report.results):
        counts += f" ({cached} from the cache)"
    if report.errors:
        counts += f", {len(report.errors)} input error{'s' if len(report.errors) > 1 else ''}"
    return click.style(counts, fg={0: "green", 3: "yellow"}.get(report.exit_code, "red"), bold=True)
