"""Results, reports and runs as Python's users get them: they print as the commands print, and show in Jupyter."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, ClassVar

from click import unstyle

from cka.core import results
from cka.core.claims import Entry, Task
from cka.core.names import printable
from cka.machines.model.witnesses import End
from cka.machines.show.costs import cost_json, cost_table
from cka.machines.show.measurements import WorstCases
from cka.machines.show.runnable import RunReport
from cka.programs.show.census import census_lines
from cka.report import html, terminal


def _printed(value: object, printer: Any, _cycle: bool) -> None:
    """IPython prefers a class's own `__repr__` to an inherited `_repr_pretty_`, so each class names this."""
    printer.text(str(value))


def _listing(report: results.Report) -> str:
    """What `cka check` prints of its results, but for the commands to rerun them."""
    return unstyle("\n".join(terminal.suite(report))).lstrip("\n")


@dataclass(frozen=True)
class Result(results.Result):
    """The verdict on one claim, with the fields of the JSON output. True only if `proved`.

    With `proof=True`, `proof` is the text of a proof file and `certificate` the text that `cka.verify` takes.
    """

    proof: str | None = field(default=None, repr=False, kw_only=True)
    certificate: str | None = field(default=None, repr=False, kw_only=True)
    _task: ClassVar[Task | None] = None  # for the picture. It is no field, so that the fields stay plain data

    def __str__(self) -> str:
        if self.file is None:
            return unstyle(terminal.single(self, strict=False))
        return _listing(results.Report([self]))

    _repr_pretty_ = _printed

    def _repr_html_(self) -> str:
        return html.of_result(self, self._task, self.proof)


def result_of(
    result: results.Result, task: Task | None, proof: str | None = None, certificate: str | None = None
) -> Result:
    made = Result(**results.as_json(result), proof=proof, certificate=certificate)
    object.__setattr__(made, "_task", task)
    return made


@dataclass(frozen=True)
class Report(results.Report):
    """The results of a run, in file and line order. True only if the exit code is 0."""

    results: list[Result]  # type: ignore[assignment]  # a list is invariant, but nothing adds to this one

    def __str__(self) -> str:
        listing = _listing(self)
        errors = [printable(str(error)) for error in self.errors]
        return "\n".join([*([listing, ""] if listing else []), *errors, unstyle(terminal.summary(self))])

    _repr_pretty_ = _printed

    def _repr_html_(self) -> str:
        return html.of_report(self, [result._task for result in self.results])


def report_of(report: results.Report, checked: Mapping[Entry, results.Result]) -> Report:
    tasks = {id(result): entry.task for entry, result in checked.items()}
    return Report(
        [result_of(each, tasks.get(id(each))) for each in report.results], report.errors, report.strict
    )


@dataclass(frozen=True)
class Run:
    """One run of a machine, with the fields of `cka run --json`. True only if it has accepted."""

    input: str
    steps: int
    word: str
    output: str
    state: str
    tape: list[str]
    head: int
    end: End
    work: int
    width: int
    nonblank: int
    space: int
    depth: int
    timed_out: bool
    _report: ClassVar[RunReport]  # each run has its own, but not as a field

    @classmethod
    def of(cls, report: RunReport) -> "Run":
        run = cls(*report.record, *report.cost, report.timed_out)
        object.__setattr__(run, "_report", report)
        return run

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints."""
        return self._report.to_json()

    @property
    def table(self) -> dict[str, list[int | str]] | None:
        """The values of each line by position, if the machine is made of lines."""
        return self.to_json().get("table")

    @property
    def fault(self) -> dict[str, Any] | None:
        """The `message`, `line` and `position` of the fault that ended the run, if one did."""
        return self.to_json().get("fault")

    def __bool__(self) -> bool:
        return self.end == "accepted"

    def __str__(self) -> str:
        return str(self._report)

    _repr_pretty_ = _printed

    def _repr_html_(self) -> str:
        return html.of_run(self._report)


@dataclass(frozen=True)
class Measurement:
    """A machine's worst case for each length of input, with the fields of `cka measure --json`."""

    machine: str
    rows: list[dict[str, Any]]
    guess: dict[str, Any] | None
    _cases: ClassVar[WorstCases]  # each measurement has its own, but not as a field

    @classmethod
    def of(cls, cases: WorstCases) -> "Measurement":
        measurement = cls(**cost_json(*cases))
        object.__setattr__(measurement, "_cases", cases)
        return measurement

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints."""
        return cost_json(*self._cases)

    def __str__(self) -> str:
        return printable("\n".join(cost_table(self._cases.rows, self._cases.guess)))

    _repr_pretty_ = _printed

    def _repr_html_(self) -> str:
        return html.of_worst_cases(self._cases)


@dataclass(frozen=True)
class Exploration:
    """A program's states, with the fields of `cka explore --json`. True only if it finished and met no fault."""

    name: str
    finished: bool
    states: int | None
    transitions: int | None
    deadlocks: int | None
    depth: int | None
    faults: int | None
    never_ran: list[dict[str, Any]] | None
    reason: str | None
    message: str

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints."""
        return asdict(self)

    def __bool__(self) -> bool:
        return self.finished and not self.faults

    def __str__(self) -> str:
        return printable("\n".join(census_lines(self.to_json())))

    _repr_pretty_ = _printed
