"""Transformers as a `Domain`."""

from __future__ import annotations

from collections.abc import Sequence
from types import ModuleType
from typing import TYPE_CHECKING, Any

from cka.core.claims import Entry, Options, Task
from cka.core.notation import Builder
from cka.core.outcomes import Notify, Outcome, Refuted, refuted_by_a_fault
from cka.machines.model import witnesses
from cka.machines.model.machines import EveryLength
from cka.machines.transformers import model
from cka.machines.transformers.model import Transformer, TransformerClaim, TransformerWitness

if TYPE_CHECKING:
    from cka.language.elaboration.readers import Reader
    from cka.machines.show.runnable import Runnable


class Transformers:
    records: Sequence[ModuleType] = (model,)
    large_records: tuple[type, ...] = (Transformer,)
    claims: tuple[type[TransformerClaim], ...] = (TransformerClaim,)
    has_derivations = False

    def reader(self) -> Reader:
        from cka.machines.transformers.read import declarations

        return declarations

    def settle(
        self, claim: TransformerClaim, task: Task, options: Options, notify: Notify, build: Builder
    ) -> Outcome:
        from cka.machines.transformers.prove.checking import settle_transformer

        return settle_transformer(claim, options, notify)

    def why_no_script(self, claim: TransformerClaim) -> str | None:
        if claim.has_ordinary_machine:
            return "--smt2 cannot compare a transformer with a machine"
        if isinstance(claim.inputs, EveryLength):
            return "--smt2 writes one formula, so the inputs need a length or a width"
        return None

    def smt_script(self, claim: TransformerClaim, task: Task, options: Options, build: Builder) -> str:
        from cka.machines.transformers.prove.checking import transformer_script

        return transformer_script(claim)

    def explain(self, claim: TransformerClaim, entry: Entry, outcome: Outcome, cut_short: bool) -> Outcome:
        from cka.machines.show.explanations import explained

        if not isinstance(outcome, Refuted):
            return explained(outcome, entry, claim.subject.name, claim.within, cut_short)
        witness = TransformerWitness(*outcome.witness)
        if witness.fault and entry.expected == "refuted":
            outcome = refuted_by_a_fault(outcome, witness.fault.message)
        return explained(outcome, entry, claim.subject.name, claim.within, cut_short, witness.runs)

    def witness_json(self, witness: TransformerWitness) -> dict[str, Any]:
        found = witnesses.witness_json(witness.runs)
        tables = witness.tables
        # An input that no run accepts names no machine. With a `problem`, that machine is an ordinary one.
        name = found.get("machine", None if "problem" in found else next(iter(tables)))
        if name in tables:
            found["table"] = tables[name]
        for each, table in tables.items():
            if each != name or found.get("other", {}).get("machine") == each:
                found.setdefault("other", {"machine": each})["table"] = table
        return found | ({"fault": witness.fault._asdict()} if witness.fault else {})

    def drawing(self, claim: TransformerClaim, task: Task, witness: dict[str, Any]) -> str | None:
        from cka.machines.transformers.show.attention import attention_drawing

        transformers = {each.name: each for each in claim.transformers}
        transformer = transformers.get(witness.get("machine", ""), next(iter(transformers.values())))
        return attention_drawing(transformer, witness["input"])

    def runnable(self, meaning: object) -> Runnable | None:
        from cka.machines.transformers.read.named import NamedTransformer
        from cka.machines.transformers.show.runnable import RunnableTransformer

        return RunnableTransformer(meaning.transformer) if isinstance(meaning, NamedTransformer) else None
