"""Joins a worker's outcome with the verdicts of what the theorem cites, and makes the result that users see."""

from dataclasses import replace
from typing import assert_never

from cka.algebra.judge.verdicts import Judge, Replayed
from cka.core.claims import Blocked, Entry
from cka.core.errors import InputError, InternalError, place_of
from cka.core.outcomes import BadInput, Invalid, Outcome, Proved, Refuted, Unknown, UnknownReason
from cka.core.results import Result, VerdictEvidence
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
        self._judge = Judge()
        self._roots: dict[Entry, Entry] = {}  # the unproved theorem that an entry rests on

    def record(self, entry: Entry, answer: Answer, certified: bool) -> Result:
        """An answer with a certificate must have been through `judging`."""
        outcome, evidence = answer.outcome, None
        if isinstance(outcome, Proved):
            outcome = self._unproved_citation(entry, outcome) or outcome
        if isinstance(outcome, Proved):
            evidence = self._evidence(entry, outcome, answer.replayed)
            if certified and evidence != "kernel" and domain_of(entry.task.claim).has_derivations:
                outcome = _uncertified(outcome, evidence, answer.cut_short)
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
            _result(entry, outcome, answer.cut_short, evidence),
            seconds=round(answer.seconds, 6),
            cached=cached,
        )
        return self.results[entry]

    def _unproved_citation(self, entry: Entry, outcome: Proved) -> Unknown | None:
        for cited in entry.cites:
            if not self.results[cited]:
                root = self._roots[entry] = self._roots.get(cited, cited)
                reason: UnknownReason = (
                    "uncertified" if self.results[root].reason == "uncertified" else "dependency"
                )
                message = f"rests on `{root.name}` ({root.file}:{root.line}), {_trouble(self.results[root])}"
                return Unknown(reason, message, warnings=outcome.warnings)
        return None

    def _evidence(self, entry: Entry, outcome: Proved, replayed: Replayed | None) -> VerdictEvidence:
        """The judge's, or else the weakest that the proof and the theorems that it uses rely on."""
        if replayed and (evidence := self._judge.evidence(entry, replayed)):
            return evidence
        if not replayed and outcome.evidence not in ("decision", "solver"):
            raise InternalError(f"the proof of `{entry.name}` has not been before the judge")
        used = [self.results[entry.cites[number]].evidence for number in outcome.uses]
        return "solver" if "solver" in (outcome.evidence, *used) else "decision"


def _uncertified(outcome: Proved, evidence: VerdictEvidence, cut_short: bool) -> Unknown:
    message = f"true on `{evidence}` evidence, but --certified asks for `kernel`"
    why = "the time or memory ran out before a derivation was found" if cut_short else outcome.message
    advice = "allow more --timeout or --memory" if cut_short else "write a proof, or leave out --certified"
    message = f"{message}: {why}" if why else message
    return Unknown("uncertified", f"{message}; {advice}", warnings=outcome.warnings)


def _trouble(root: Result) -> str:
    if root.reason == "hole":
        return "which has a `sorry`"
    return f"which is {root.verdict} ({root.reason})" if root.reason else f"which is {root.verdict}"


def _unknown(entry: Entry | Blocked, theory: str) -> Result:
    return Result(entry.name, entry.file, entry.line, entry.text, theory, entry.expected, "unknown")


def blocked_result(entry: Blocked) -> Result:
    message = f"not checked, because it depends on the error at {place_of(entry.cause)}"
    return replace(_unknown(entry, entry.theory), reason="dependency", message=message)


def result_of(entry: Entry, outcome: Refuted | Invalid | Unknown | BadInput) -> Result:
    """Of an outcome that does not depend on what the entry cites."""
    return _result(entry, outcome, cut_short=False, evidence=None)


def _result(entry: Entry, outcome: Outcome, cut_short: bool, evidence: VerdictEvidence | None) -> Result:
    def placed(text: str, place: int | None) -> str:
        return text if place is None else f"line {entry.lines[place]}: {text}"

    domain = domain_of(entry.task.claim)
    outcome = domain.explain(entry.task.claim, entry, outcome, cut_short)
    result = _unknown(entry, entry.task.theory)
    result.warnings.extend([*entry.warnings, *(placed(each.text, each.place) for each in outcome.warnings)])
    result.notes.extend(entry.notes)
    match outcome:
        case Proved(message=message, complete=complete):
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
