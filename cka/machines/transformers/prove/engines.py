"""Settles a claim on the inputs of one length. The interpreter, decision diagrams and Z3 take turns."""

from collections.abc import Callable
from contextlib import closing
from functools import partial
from itertools import islice

from cka.core.claims import Options
from cka.core.expressions.evaluation import TooBig
from cka.core.fuel import Metered
from cka.core.outcomes import Evidence, Notify, Outcome, Proved, Unknown
from cka.machines.engines import attempts
from cka.machines.engines.input_gates import InputGates, variable_order
from cka.machines.engines.smt import SHARED_GATES
from cka.machines.model.machines import Inputs
from cka.machines.model.vacuity import NO_ACCEPTING_RUN, NO_INPUTS
from cka.machines.semantics.inputs import candidates, is_input
from cka.machines.transformers.model import TransformerClaim
from cka.machines.transformers.prove.questions import questions
from cka.machines.transformers.prove.refutations import confirmed, refutation
from cka.machines.transformers.prove.subclaims import transformers_halt
from cka.machines.transformers.semantics.evaluation import Evaluation
from cka.search.portfolio import Spend, answers
from cka_encodings import diagrams
from cka_encodings.circuit import FALSE, TRUE, Circuit, Gates, Model, Question, TooLarge
from cka_encodings.satisfy import NoAnswer, solve

_INTERPRETER, _DIAGRAMS, _Z3 = attempts.Interpreter(), attempts.Diagrams(), attempts.Z3()


class Engines:
    """One serves all the lengths of a claim, so that the winner at one length can go first at the next."""

    def __init__(self, claim: TransformerClaim, options: Options, spend: Spend) -> None:
        self._claim, self._engine, self._spend = claim, options.engine, spend
        self._winner: attempts.Attempt = _DIAGRAMS
        self._may_be_vacuous = claim.query.verb == "agrees with"  # until some input is accepted

    def settle(self, inputs: Inputs, notify: Notify) -> Outcome:
        """Raises `NoBound`."""
        halts = transformers_halt(self._claim, inputs.longest)
        found = self._first_answer(inputs, notify)
        if not isinstance(found, Proved):
            return confirmed(self._claim, found) if isinstance(found, str) else found
        if not found.warnings:
            self._may_be_vacuous = False
        if self._claim.within is None:
            return found
        return found._replace(complete=halts or NO_INPUTS in found.warnings)

    def _stages(self, inputs: Inputs) -> list[list[attempts.Attempt]]:
        """The next stage begins when the claim is too large for every engine of the one before."""
        if self._engine != "auto":
            named: dict[str, attempts.Attempt] = {"diagrams": _DIAGRAMS, "z3": _Z3}
            return [[named.get(self._engine, _INTERPRETER)]]
        together: list[attempts.Attempt] = [_Z3, _DIAGRAMS] if self._winner == _Z3 else [_DIAGRAMS, _Z3]
        if next(islice(candidates(inputs), attempts.SMALL_SET, None), None) is None:
            together.insert(0, _INTERPRETER)
        return [together, [_DIAGRAMS], [_Z3], [_INTERPRETER]]

    def _first_answer(self, inputs: Inputs, notify: Notify) -> Proved | Unknown | str:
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
                    stopped = Unknown(answer.reason, f"at length {inputs.longest:,}, {'; '.join(stops)}")
                    notify(stopped)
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
        has_input, none_accepted = False, self._may_be_vacuous
        for text in candidates(inputs):
            fuel.burn()
            if not is_input(text, inputs):
                continue
            if refutation(claim, text, fuel.burn):
                return text
            has_input = True
            none_accepted = none_accepted and not Evaluation(claim.transformers[0], text, fuel.burn).accepts
        return _proved("decision", has_input, none_accepted)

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
        return _proved(evidence, is_possible(word.allowed), self._may_be_vacuous and not is_possible(accepts))


def _proved(evidence: Evidence, has_input: bool, none_accepted: bool) -> Proved:
    if not has_input:
        return Proved(evidence, warnings=(NO_INPUTS,))
    return Proved(evidence, warnings=(NO_ACCEPTING_RUN,) if none_accepted else ())
