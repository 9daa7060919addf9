"""Verdicts as users see them."""

from dataclasses import dataclass, field, fields
from typing import Any, Literal

from cka.core.errors import InputError
from cka.core.outcomes import UnknownReason

Verdict = Literal["proved", "refuted", "invalid", "unknown"]
VerdictEvidence = Literal["kernel", "decision", "solver"]


@dataclass(frozen=True, slots=True)
class Result:
    """The verdict on one claim, with the fields of the JSON output. True only if `proved`."""

    name: str
    file: str | None
    line: int | None
    claim: str
    theory: str
    expected: str
    verdict: Verdict
    evidence: VerdictEvidence | None = None
    witness: dict[str, Any] | None = None
    reason: UnknownReason | None = None
    step_line: int | None = None
    complete: bool | None = None
    message: str = ""
    warnings: list[str] = field(default_factory=list)
    seconds: float = 0.0
    cached: bool = False
    notes: list[str] = field(default_factory=list)  # remarks that never fail a claim
    bad_steps: list[dict[str, Any]] = field(default_factory=list)  # each with its `line` and `message`

    def __bool__(self) -> bool:
        return self.verdict == "proved"


_KEYS = [each.name for each in fields(Result)]


def as_json(result: Result) -> dict[str, Any]:
    return {key: getattr(result, key) for key in _KEYS}


def status(result: Result, strict: bool) -> Literal["passed", "failed", "unknown"]:
    if strict and result.warnings:
        return "failed"
    if result.verdict == "unknown":
        return "unknown"
    return "passed" if result.verdict == result.expected else "failed"


@dataclass(frozen=True, slots=True)
class Report:
    """The results of a run, in file and line order. True only if the exit code is 0."""

    results: list[Result]
    errors: list[InputError] = field(default_factory=list)
    strict: bool = False

    @property
    def summary(self) -> dict[str, int]:
        counts = {"passed": 0, "failed": 0, "unknown": 0}
        for result in self.results:
            counts[status(result, self.strict)] += 1
        return counts

    @property
    def exit_code(self) -> int:
        summary = self.summary
        if self.errors or not self.results:
            return 2
        return 1 if summary["failed"] else 3 if summary["unknown"] else 0

    def __bool__(self) -> bool:
        return self.exit_code == 0

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "version": 1,
            "results": list(map(as_json, self.results)),
            "errors": [
                {"file": error.file, "line": error.line, "column": error.column, "message": error.message}
                for error in self.errors
            ],
            "summary": self.summary,
        }
