"""Settles a claim one length at a time, shortest first. At each, the engines take turns, led by the last winner."""

from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from itertools import islice

from cka.core.claims import Options
from cka.core.errors import InternalError
from cka.core.expressions.evaluation import TooBig
from cka.core.fuel import Metered
from cka.core.outcomes import ClaimWarning, Evidence, Notify, Outcome, Proved, Refuted, Unknown, UnknownReason
from cka.machines.engines import attempts
from cka.machines.engines.input_gates import InputGates, variable_order
from cka.machines.engines.smt import SHARED_GATES
from cka.machines.model.machines import EveryLength, Inputs
from cka.machines.model.vacuity import NO_INPUTS, NO_RUN_ACCEPTS
from cka.machines.prove.subclaims import NoBound, joined
from cka.machines.prove.undefined_conditions import check_conditions, language_of
from cka.machines.semantics.inputs import candidates, is_input
from cka.machines.semantics.lengths import NO_BOUND, by_length
from cka.machines.simulate.traces import shortened
from cka.machines.transformers.model import TransformerClaim
from cka.machines.transformers.prove.questions import all_halt, questions, transformers_of
from cka.machines.transformers.prove.refutations import refutation
from cka.machines.transformers.semantics.evaluation import Evaluation
from cka.search.portfolio import Spend, answers
from cka_encodings import diagrams
from cka_encodings.circuit import FALSE, TRUE, Circuit, Gates, Model, Question, TooLarge
from cka_encodings.satisfy import NoAnswer, solve

_INTERPRETER, _DIAGRAMS, _Z3 = attempts.Interpreter(), attempts.Diagrams(), attempts.Z3()
_NONE_ACCEPTS = ClaimWarning(f"{NO_RUN_ACCEPTS}, so this holds vacuously")
_ON_ENDLESS_INPUTS = (
    "checking finitely many lengths never proves the claim; bound the inputs, as in `on length <= 32`, or "
    "compare a transformer that does not count with a pattern or another such transformer"
)


def each_length(claim: TransformerClaim) -> Iterator[Inputs]:
    return (each for each in by_length(claim.inputs) if each.longest)


def confirmed(claim: TransformerClaim, text: str) -> Refuted:
    """A search has found that the claim fails on this input."""
    if (refuted := refutation(claim, text)) is None:
        raise InternalError(f'the counterexample on "{shortened(text)}" failed its re-check')
    if claim.within is None:
        return refuted
    if not all_halt(claim, len(text)):
        return refuted._replace(complete=False)
    return refuted._replace(complete=True if isinstance(claim.within, int) else None)


class ByLengths:
    def __init__(self, claim: TransformerClaim, options: Options, notify: Notify, spend: Spend) -> None:
        self._claim, self._engine, self._notify, self._spend = claim, options.engine, notify, spend
        self._parts: list[Proved] = []
        self._checked = 0  # the claim holds up to this length
        self._winner: attempts.Attempt = _DIAGRAMS
        self._seeks_acceptance = claim.query.verb == "agrees with"

    def settle(self) -> Outcome:
        claim = self._claim
        try:
            for inputs in each_length(claim):
                self._notify(
                    self._unknown("incomplete", f"length {inputs.longest:,} was still being checked")
                )
                if isinstance(claim.inputs, EveryLength):
                    check_conditions(inputs, language_of(claim.query), self._spend)
                halts = all_halt(claim, inputs.longest)
                found = self._at(inputs)
                if not isinstance(found, Proved):
                    return confirmed(claim, found) if isinstance(found, str) else found
                if not found.warnings:
                    self._seeks_acceptance = False
                complete = None if claim.within is None else halts or NO_INPUTS in found.warnings
                self._parts.append(found._replace(complete=complete))
                self._checked = inputs.longest
        except NoBound as missing:
            return self._unknown("incomplete", f"for n = {missing.length}, {NO_BOUND}", "change `within`")
        return joined(self._parts)

    def _unknown(self, reason: UnknownReason, why: str, advice: str = "") -> Unknown:
        so_far = f"it holds on all inputs up to length {self._checked:,}; " if self._checked else ""
        if isinstance(self._claim.inputs, EveryLength):
            advice = advice or _ON_ENDLESS_INPUTS
        advice = advice or "try shorter inputs" + ("" if self._engine == "auto" else ", or --engine auto")
        return Unknown(reason, f"{so_far}{why}\n{advice}")

    def _stages(self, inputs: Inputs) -> list[list[attempts.Attempt]]:
        """The next stage begins when the claim is too large for every engine of the one before."""
        if self._engine != "auto":
            named: dict[str, attempts.Attempt] = {"diagrams": _DIAGRAMS, "z3": _Z3}
            return [[named.get(self._engine, _INTERPRETER)]]
        together: list[attempts.Attempt] = [_Z3, _DIAGRAMS] if self._winner == _Z3 else [_DIAGRAMS, _Z3]
        if next(islice(candidates(inputs), attempts.SMALL_SET, None), None) is None:
            together.insert(0, _INTERPRETER)
        return [together, [_DIAGRAMS], [_Z3], [_INTERPRETER]]

    def _at(self, inputs: Inputs) -> Proved | Unknown | str:
        """A text is an input on which the claim fails."""
        stops: dict[str, None] = {}
        for stage in self._stages(inputs):
            searches = [partial(self._try, attempt, inputs, len(stage) == 1) for attempt in stage]
            with closing(answers(searches, attempts.HEAD_START, attempts.TURN, self._spend)) as found:
                for number, answer in found:
                    if not isinstance(answer, Unknown):
                        self._winner = stage[number]
                        return answer
                    stops[answer.message] = None
                    stopped = self._unknown(
                        answer.reason, f"at length {inputs.longest:,}, {'; '.join(stops)}"
                    )
                    self._notify(stopped)
        return stopped

    def _try(
        self, attempt: attempts.Attempt, inputs: Inputs, alone: bool, spend: Spend
    ) -> Proved | Unknown | str:
        try:
            if attempt == _INTERPRETER:
                return self._by_evaluation(inputs, spend)
            if attempt == _Z3:
                circuit = Circuit(spend, None if alone else SHARED_GATES)
                return self._by_gates(inputs, circuit, partial(solve, circuit, all_memory=alone))
            if not diagrams.is_available():
                return Unknown(
                    "incomplete", "decision diagrams need the package `oxidd`, which is not installed"
                )
            # With the last position on top, a step of a scan from the left adds nodes and rebuilds none.
            gates = diagrams.Diagrams(variable_order(inputs)[::-1], spend, alone, complement_edges=False)
            return self._by_gates(inputs, gates, gates.solve)
        except TooLarge as why:
            return Unknown("memory", f"the formula for {attempt.name} is too large to build: {why}")
        except TooBig as why:
            return Unknown("memory", str(why))
        except NoAnswer:
            return Unknown("incomplete", f"{attempt.name} gave no answer")

    def _by_evaluation(self, inputs: Inputs, spend: Spend) -> Proved | str:
        claim, fuel = self._claim._replace(inputs=inputs), Metered(spend)
        has_input, lacks_acceptance = False, self._seeks_acceptance
        for text in candidates(inputs):
            fuel.burn()
            if not is_input(text, inputs):
                continue
            if refutation(claim, text, fuel.burn):
                return text
            has_input = True
            lacks_acceptance = (
                lacks_acceptance and not Evaluation(transformers_of(claim)[0], text, fuel.burn).accepts
            )
        return _proved("decision", has_input, lacks_acceptance)

    def _by_gates(
        self, inputs: Inputs, gates: Gates, ask: Callable[[Question], Model | None]
    ) -> Proved | str:
        word = InputGates(gates, inputs)
        fails, accepts = questions(gates, self._claim, inputs, word)
        if model := ask(Question(fails)):
            return word.chosen(model)

        def is_possible(literal: int) -> bool:
            return literal == TRUE or ask(Question(literal)) is not None

        evidence: Evidence = "decision" if fails == FALSE else "solver"
        return _proved(
            evidence, is_possible(word.allowed), self._seeks_acceptance and not is_possible(accepts)
        )


def _proved(evidence: Evidence, has_input: bool, lacks_acceptance: bool) -> Proved:
    if not has_input:
        return Proved(evidence, warnings=(NO_INPUTS,))
    return Proved(evidence, warnings=(_NONE_ACCEPTS,) if lacks_acceptance else ())
