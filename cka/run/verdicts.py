"""Joins a worker's outcome with the verdicts of what the theorem cites, and makes the result that users see."""

from dataclasses import replace
from typing import assert_never

from cka.core.claims import Blocked, Entry
from cka.core.errors import InputError, place_of
from cka.core.outcomes import BadInput, Invalid, Outcome, Proved, Refuted, Unknown, UnknownReason, weakest
from cka.core.results import Result
from cka.domains import domain_of
from cka.run.answers import Answer


class Verdicts:
    """The results so far. An entry is recorded after all that it cites."""

    def __init__(self) -> None:
        self.cut_short: set[Entry] = set()  # those whose worker was stopped before it had all to say
        self.foreign: set[Entry] = set()  # those that rest on a cluster's worker with other solvers
        self.results: dict[Entry, Result] = {}
        self.errors: dict[
            Entry | Blocked, InputError
        ] = {}  # that a worker found. The entry's result is then `unknown`
        self.documents: dict[Entry, Proved] = {}  # the outcomes that have a proof or certificate
        self._roots: dict[Entry, Entry] = {}  # the unproved theorem that an entry rests on

    def record(self, entry: Entry, answer: Answer, certified: bool) -> Result:
        outcome = answer.outcome
        if isinstance(outcome, Proved):
            outcome = self._joined(entry, outcome)
        if isinstance(outcome, Proved) and certified and domain_of(entry.task.claim).has_derivations:
            outcome = _certified(outcome, answer.cut_short)
        if isinstance(outcome, Proved) and (outcome.proof or outcome.certificate):
            self.documents[entry] = outcome
        if isinstance(outcome, BadInput):
            self.errors[entry] = entry.error_here(outcome.message)
        if answer.cut_short:
            self.cut_short.add(entry)
        if answer.versions or not self.foreign.isdisjoint(entry.cites):
            self.foreign.add(entry)
        cached = answer.cached and not isinstance(outcome, Unknown | BadInput)
        self.results[entry] = replace(
            result_of(entry, outcome, answer.cut_short), seconds=round(answer.seconds, 6), cached=cached
        )
        return self.results[entry]

    def _joined(self, entry: Entry, outcome: Proved) -> Proved | Unknown:
        for cited in entry.cites:
            if not self.results[cited]:
                root = self._roots[entry] = self._roots.get(cited, cited)
                reason: UnknownReason = (
                    "uncertified" if self.results[root].reason == "uncertified" else "dependency"
                )
                message = f"rests on `{root.name}` ({root.file}:{root.line}), {_trouble(self.results[root])}"
                return Unknown(reason, message, warnings=outcome.warnings)
        used = (self.results[entry.cites[number]].evidence for number in outcome.uses)
        return outcome._replace(evidence=weakest(outcome.evidence, *filter(None, used)))


def _certified(outcome: Proved, cut_short: bool) -> Proved | Unknown:
    if outcome.evidence == "kernel":
        return outcome
    message = f"true on `{outcome.evidence}` evidence, but --certified asks for `kernel`"
    why = "the time or memory ran out before a derivation was found" if cut_short else outcome.message
    return Unknown("uncertified", f"{message}: {why}" if why else message, warnings=outcome.warnings)


def _trouble(root: Result) -> str:
    if root.reason == "hole":
        return "which has a `sorry`"
    return f"which is {root.verdict} ({root.reason})" if root.reason else f"which is {root.verdict}"


def _unknown(entry: Entry | Blocked, theory: str) -> Result:
    return Result(entry.name, entry.file, entry.line, entry.text, theory, entry.expected, "unknown")


def blocked_result(entry: Blocked) -> Result:
    message = f"not checked, since it rests on the error at {place_of(entry.cause)}"
    return replace(_unknown(entry, entry.theory), reason="dependency", message=message)


def result_of(entry: Entry, outcome: Outcome, cut_short: bool = False) -> Result:
    def placed(text: str, place: int | None) -> str:
        return text if place is None else f"line {entry.lines[place]}: {text}"

    domain = domain_of(entry.task.claim)
    outcome = domain.explain(entry.task.claim, entry, outcome, cut_short)
    warnings = () if isinstance(outcome, Refuted) else outcome.warnings
    result = _unknown(entry, entry.task.theory)
    result.warnings.extend([*entry.warnings, *(placed(each.text, each.place) for each in warnings)])
    result.notes.extend(entry.notes)
    match outcome:
        case Proved(evidence=evidence, message=message, complete=complete):
            result.notes.extend(outcome.notes)
            return replace(result, verdict="proved", evidence=evidence, message=message, complete=complete)
        case Refuted(witness, message, complete, notes):
            result.notes.extend(notes)
            return replace(
                result,
                verdict="refuted",
                witness=domain.witness_json(witness),
                message=message,
                complete=complete,
            )
        case Invalid():
            result.bad_steps.extend(
                {"line": entry.lines[step.place], "message": placed(step.message, step.place)}
                for step in (outcome, *outcome.later)
            )
            line, message = result.bad_steps[0].values()
            shown = domain.witness_json(outcome.witness) if outcome.witness else None
            return replace(result, verdict="invalid", witness=shown, step_line=line, message=message)
        case Unknown(reason=reason, message=message, place=place):
            return replace(result, reason=reason, message=placed(message, place))
        case BadInput(message):
            return replace(result, reason="dependency", message=f"not checked, since {message}")
        case _:
            assert_never(outcome)
