"""Machines as a `Domain`."""

from __future__ import annotations

from collections.abc import Sequence
from types import ModuleType
from typing import TYPE_CHECKING, Any

from cka.core.claims import Entry, Options, Task
from cka.core.notation import Builder, Expander
from cka.core.outcomes import CUT_SHORT, Notify, Outcome, Proved
from cka.core.theories import base_of
from cka.machines.model import machines, patterns, witnesses
from cka.machines.model.machines import EveryLength, Machine, MachineClaim, Path

if TYPE_CHECKING:
    from cka.language.elaboration.readers import Reader
    from cka.machines.show.runnable import Runnable


class Machines:
    records: Sequence[ModuleType] = (machines, patterns, witnesses)
    large_records: tuple[type, ...] = (Machine,)
    claims: tuple[type[MachineClaim], ...] = (MachineClaim,)
    has_derivations = False

    def reader(self) -> Reader:
        from cka.machines.read import declarations

        return declarations

    def settle(
        self, claim: MachineClaim, task: Task, options: Options, notify: Notify, build: Builder
    ) -> Outcome:
        from cka.machines.prove.checking import may_lack_warnings, settle_machine

        def provisionally(outcome: Outcome) -> None:
            if isinstance(outcome, Proved) and may_lack_warnings(claim, outcome):
                outcome = outcome._replace(warnings=(*outcome.warnings, CUT_SHORT))
            notify(outcome)

        return settle_machine(claim, base_of(task.theory), options, provisionally, Expander(build))

    def why_no_script(self, claim: MachineClaim) -> str | None:
        if not isinstance(claim.within, int):
            return "--smt2 writes one unrolling, so the claim needs `within N`"
        if isinstance(claim.inputs, EveryLength):
            return "--smt2 writes one unrolling, so the inputs need a length or a width"
        return None

    def smt_script(self, claim: MachineClaim, task: Task, options: Options, build: Builder) -> str:
        from cka.machines.prove.checking import machine_script

        return machine_script(claim, base_of(task.theory), Expander(build))

    def explain(self, claim: MachineClaim, entry: Entry, outcome: Outcome, cut_short: bool) -> Outcome:
        from cka.machines.show.explanations import explained

        return explained(outcome, entry, claim.machine.name, claim.within, cut_short)

    def witness_json(self, witness: witnesses.MachineWitness) -> dict[str, Any]:
        return witnesses.witness_json(witness)

    def drawing(self, claim: MachineClaim, task: Task, witness: dict[str, Any]) -> str | None:
        from cka.machines.show.spacetime import spacetime_drawing

        if witness["kind"] != "run":
            return None
        machine = next(each for each in claim.machines if each.name == witness["machine"])
        return spacetime_drawing(machine, Path(witness["input"], witness["steps"], witness["choices"]))

    def runnable(self, meaning: object) -> Runnable | None:
        from cka.machines.read.named import NamedMachine
        from cka.machines.show.runnable_machines import RunnableMachine

        return (
            RunnableMachine(meaning.machine, meaning.imported) if isinstance(meaning, NamedMachine) else None
        )
