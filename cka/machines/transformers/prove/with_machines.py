"""Compares a transformer with an ordinary machine, length by length, by putting its conversion in its place.

The conversion's steps are not the transformer's layers, so `within` never applies to it. A bound on the transformer
goes with the check that it halts without a fault, and in `agrees with` one on the ordinary machine is checked apart.
"""

from collections.abc import Iterator
from typing import cast

from cka.core.claims import Options
from cka.core.errors import InputError, InternalError
from cka.core.expressions.evaluation import TooBig
from cka.core.outcomes import Notify, Outcome, Proved, Refuted, Unknown, weakest
from cka.machines.model import machines as model
from cka.machines.model.machines import EveryLength, Inputs, Machine, MachineClaim, Path
from cka.machines.model.witnesses import (
    DisagreementWitness,
    InputWitness,
    MachineWitness,
    RunRecord,
    RunWitness,
    input_of,
)
from cka.machines.prove.checking import settle_machine
from cka.machines.prove.phrases import on_input, output_text
from cka.machines.prove.subclaims import NoBound, bound_for, joined
from cka.machines.semantics.lengths import NO_BOUND
from cka.machines.simulate.traces import shortened, trace
from cka.machines.transformers.lowering.circuits import as_machine
from cka.machines.transformers.model import Transformer, TransformerClaim, TransformerWitness
from cka.machines.transformers.prove.lengths import ByLengths, each_length
from cka.machines.transformers.semantics.evaluation import Evaluation
from cka.machines.transformers.semantics.layers import layers_of
from cka.machines.transformers.semantics.runs import run_record
from cka.machines.transformers.semantics.tables import table_lines

_QUERIES = {"agrees with": model.AgreesWith, "recognizes": model.Recognizes, "decides": model.Decides}
_ENDS = 10  # of a trace or a table that are shown
_ON_ENDLESS_INPUTS = (
    "checking finitely many lengths never proves the claim; bound the inputs, as in `on length <= 8`"
)


def settle_with_machine(claim: TransformerClaim, options: Options, notify: Notify) -> Outcome:
    """What is proved of one length is never passed on, since it says nothing of the rest."""
    proved: list[Proved] = []
    so_far = ""
    advice = _ON_ENDLESS_INPUTS if isinstance(claim.inputs, EveryLength) else "try shorter inputs"

    def for_the_whole(outcome: Outcome) -> Outcome:
        if isinstance(outcome, Proved):
            outcome = Unknown("incomplete", "the next length was still being checked")
        if isinstance(outcome, Unknown):
            return outcome._replace(message=f"{so_far}{outcome.message.splitlines()[0]}\n{advice}")
        return (
            outcome._replace(complete=None) if isinstance(outcome, Refuted) and outcome.complete else outcome
        )

    try:
        for inputs in each_length(claim):
            outcome = _OneLength(claim, inputs, options, lambda each: notify(for_the_whole(each))).settle()
            if not isinstance(outcome, Proved):
                return for_the_whole(outcome)
            proved.append(outcome)
            so_far = f"it holds on all inputs up to length {inputs.longest:,}; beyond that: "
            notify(for_the_whole(outcome))
    except NoBound as missing:
        return Unknown("incomplete", f"{so_far}for n = {missing.length}, {NO_BOUND}")
    except (InputError, TooBig) as why:
        return for_the_whole(Unknown("memory", str(why).removesuffix("; try a shorter length")))
    return joined(proved)


class _OneLength:
    def __init__(self, claim: TransformerClaim, inputs: Inputs, options: Options, notify: Notify) -> None:
        self._inputs, self._options, self._notify = inputs, options, notify
        self._verb, self._within = claim.query.verb, bound_for(claim.within, inputs.longest)
        self._side = 0 if isinstance(claim.subject, Transformer) else 1  # of the transformer
        self._transformer = cast(Transformer, claim.machines[self._side])
        self._machine = cast(Machine, claim.machines[1 - self._side])
        self._is_language = self._side == 1 and self._verb != "agrees with"  # and so has no bound
        self._bound = None if self._is_language else self._within
        self._is_cut_short = self._bound is not None and self._bound < len(layers_of(self._transformer))

    def settle(self) -> Outcome:
        parts = []
        for outcome in self._parts():
            if not isinstance(outcome, Proved):
                return outcome
            parts.append(outcome)
        last = parts[-1]._replace(evidence=weakest(*(each.evidence for each in parts)))
        return last if self._bound is None else last._replace(complete=not self._is_cut_short)

    def _parts(self) -> Iterator[Outcome]:
        """The claim holds exactly if all of these do. Each is settled only if those before it hold."""
        must_halt_within = None if self._verb == "recognizes" else self._bound
        halts = TransformerClaim(self._transformer, model.Halts(), self._inputs, must_halt_within)
        yield ByLengths(halts, self._options, self._notify, lambda _: None).settle()
        if self._verb == "agrees with" and self._within is not None:
            yield self._settle(MachineClaim(self._machine, model.Halts(), self._inputs, self._within))
        converted = as_machine(self._transformer, self._inputs.longest)
        if self._is_cut_short:
            converted = converted._replace(rules=())  # it accepts nothing within the bound
        one, other = (self._machine, converted) if self._side else (converted, self._machine)
        within = self._within if self._is_language else None
        yield self._settle(MachineClaim(one, _QUERIES[self._verb](other), self._inputs, within))

    def _settle(self, claim: MachineClaim) -> Outcome:
        def shown(outcome: Outcome) -> Outcome:
            return self._replayed(outcome) if isinstance(outcome, Refuted) else outcome

        # These queries have no term, so the theory does not matter.
        return shown(
            settle_machine(
                claim, "cka", self._options, lambda each: self._notify(shown(each)), lambda term: term
            )
        )

    def _replayed(self, refuted: Refuted) -> Refuted:
        """The ordinary machine's part is confirmed already. The evaluation takes the place of the conversion's run."""
        witness = cast(MachineWitness, refuted.witness)
        text, name = input_of(witness), self._transformer.name
        evaluation = Evaluation(self._transformer, text)
        own = RunWitness(run_record(evaluation, self._bound), name, [])
        lines, confirmed = [refuted.message], True
        if isinstance(witness, DisagreementWitness):
            real = witness.one if self._side else witness.other
            witness = DisagreementWitness(real, own) if self._side else DisagreementWitness(own, real)
            confirmed = _ending(own.record) != _ending(real.record)
            endings = " but ".join(f"{each.machine} {_ending_text(each.record)}" for each in witness)
            steps = trace(self._machine, Path(text, real.record.steps, real.choices), _ENDS // 2)
            lines = [f"{on_input(text, self._inputs)}, {endings}", f"{real.machine}:", *steps]
        elif isinstance(witness, RunWitness | InputWitness) and (problem := witness.problem):
            subject_accepts = problem == "accepts a word outside the language"
            confirmed = (own.record.end == "accepted") == (subject_accepts != self._is_language)
            if not self._is_language:
                witness = own._replace(problem=problem)
                why = "" if subject_accepts else f": it {_ending_text(own.record)}"
                lines = [f"{on_input(text, self._inputs)}, {name} {problem}{why}"]
        else:  # a run does not halt in time, which must be the ordinary machine's
            confirmed = self._side == 1 or self._verb == "agrees with"
        if evaluation.fault or not confirmed:
            raise InternalError(f'the counterexample on "{shortened(text)}" failed its re-check')
        lines += [f"{name}:", *(f"  {line}" for line in table_lines(evaluation, _ENDS))]
        complete = False if self._is_cut_short else refuted.complete
        return Refuted(TransformerWitness(witness, {name: evaluation.table}), "\n".join(lines), complete)


def _ending(record: RunRecord) -> str | None:
    return record.output if record.end == "accepted" else None


def _ending_text(record: RunRecord) -> str:
    if record.end != "accepted":
        return "rejects" if record.end == "stuck" else "is still going at the bound"
    return output_text(record.output) if record.output else "accepts"
