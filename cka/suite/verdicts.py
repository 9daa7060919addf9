"""Joins a worker's outcome with the verdicts of what the theorem cites."""

from cka.model.claims import Blocked, Entry, Law, SolutionClaim
from cka.model.errors import place_of
from cka.model.results import STRONGEST_FIRST, Obstacle, Outcome, Result
from cka.suite.pool import Answer


class Ledger:
    """The results so far. An entry is recorded after all that it cites."""

    def __init__(self) -> None:
        self.cut_short: set[Entry] = set()  # those whose worker was stopped before it had all to say
        self.foreign: set[Entry] = set()  # those that rest on a cluster's worker with other solvers
        self.results: dict[Entry, Result] = {}
        self.documents: dict[Entry, Outcome] = {}  # the outcomes that have a proof or certificate
        self._roots: dict[Entry, Entry] = {}  # the unproved theorem that an entry rests on

    def record(self, entry: Entry, answer: Answer, certified: bool) -> Result:
        outcome = self._joined(entry, answer.outcome, certified, answer.cut_short)
        if outcome.proof or outcome.certificate:
            self.documents[entry] = outcome
        if answer.cut_short:
            self.cut_short.add(entry)
        if answer.versions or not self.foreign.isdisjoint(entry.cites):
            self.foreign.add(entry)
        line = None if outcome.place is None else entry.lines[outcome.place]
        warnings = [
            text if at is None else f"line {entry.lines[at]}: {text}" for at, text in outcome.warnings
        ]
        result = self.results[entry] = Result(
            name=entry.name,
            file=entry.file,
            line=entry.line,
            claim=entry.text,
            theory=entry.task.theory,
            expected=entry.expected,
            verdict=outcome.verdict,
            evidence=outcome.evidence,
            witness=outcome.witness,
            reason=outcome.reason,
            step_line=line if outcome.verdict == "invalid" else None,
            complete=outcome.complete,
            message=outcome.message if line is None else f"line {line}: {outcome.message}",
            warnings=[*entry.warnings, *warnings],
            notes=list(entry.notes),
            seconds=round(answer.seconds, 6),
            cached=answer.cached and outcome.verdict != "unknown",
        )
        return result

    def _joined(self, entry: Entry, outcome: Outcome, certified: bool, cut_short: bool) -> Outcome:
        if outcome.verdict != "proved" or outcome.evidence is None:
            return outcome
        for cited in entry.cites:
            if not self.results[cited]:
                root = self._roots[entry] = self._roots.get(cited, cited)
                uncertified = self.results[root].reason == "uncertified"
                message = f"rests on `{root.name}` ({root.file}:{root.line}), {_trouble(self.results[root])}"
                reason: Obstacle = "uncertified" if uncertified else "dependency"
                return Outcome("unknown", reason=reason, message=message, warnings=outcome.warnings)
        relied_on = {
            outcome.evidence,
            *(self.results[entry.cites[number]].evidence for number in outcome.uses),
        }
        evidence = [each for each in STRONGEST_FIRST if each in relied_on][-1]
        if certified and evidence != "kernel" and isinstance(entry.task.claim, Law | SolutionClaim):
            why = "the time or memory ran out before a derivation was found" if cut_short else outcome.message
            message = f"true on `{evidence}` evidence, but --certified asks for `kernel`"
            message += f": {why}" if why else ""
            return Outcome("unknown", reason="uncertified", message=message, warnings=outcome.warnings)
        return outcome._replace(evidence=evidence)


def blocked_result(entry: Blocked) -> Result:
    return Result(
        name=entry.name,
        file=entry.file,
        line=entry.line,
        claim=entry.text,
        theory=entry.theory,
        expected=entry.expected,
        verdict="unknown",
        reason="dependency",
        message=f"not checked, since it rests on the error at {place_of(entry.cause)}",
    )


def _trouble(root: Result) -> str:
    if root.reason == "hole":
        return "which has a `sorry`"
    return f"which is {root.verdict}" + (f" ({root.reason})" if root.reason else "")
