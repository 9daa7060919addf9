"""What `cka explore` reports, as text and as JSON."""

from collections.abc import Iterator
from typing import Any

from cka.core.outcomes import Unknown
from cka.programs.model.runs import Census

COUNTS = ("states", "transitions", "deadlocks", "depth", "faults")


def census_json(name: str, found: Census | Unknown) -> dict[str, Any]:
    """A search that did not finish has no counts, so that nobody takes a part for the whole."""
    if isinstance(found, Unknown):
        missing = dict.fromkeys([*COUNTS, "never_ran"])
        return {"name": name, "finished": False, **missing, "reason": found.reason, "message": found.message}
    counts = {key: getattr(found, key) for key in COUNTS}
    never_ran = [{"command": text, **place._asdict()} for text, place in found.never_ran]
    return {"name": name, "finished": True, **counts, "never_ran": never_ran, "reason": None, "message": ""}


def census_lines(report: dict[str, Any]) -> Iterator[str]:
    name = report["name"]
    if not report["finished"]:
        yield f"the search of `{name}` did not finish ({report['reason']}): {report['message']}"
        return
    figures = {key: f"{report[key]:,}" for key in COUNTS if key != "faults" or report[key]}
    width = max(map(len, figures.values()))
    yield from (f"{key:<12} {figure:>{width}}" for key, figure in figures.items())
    if report["never_ran"]:
        yield "commands that never ran:"
        yield from (f"  {each['file']}:{each['line']}: {each['command']}" for each in report["never_ran"])
    if report["faults"]:
        yield f"`{name}` can reach a fault; to see a run that does, check `{name} satisfies always [true]`"
    elif report["deadlocks"]:
        yield f"to see a run that deadlocks, check `{name} never deadlocks`"
