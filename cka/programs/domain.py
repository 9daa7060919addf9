"""Programs as a `Domain`."""

from __future__ import annotations

from collections.abc import Sequence
from types import ModuleType
from typing import TYPE_CHECKING, Any

from cka.core.claims import Entry, Options, Task
from cka.core.notation import Builder, Expander
from cka.core.outcomes import Notify, Outcome, Refuted, refuted_by_a_fault
from cka.core.refinement import TraceModel
from cka.core.theories import base_of
from cka.programs.model import claims, commands, expressions, formulas, runs, witnesses
from cka.programs.model.claims import AutomatonClaim, NeverBlocks, ProgramClaim

if TYPE_CHECKING:
    from cka.language.elaboration.readers import Reader

_Claim = AutomatonClaim | ProgramClaim
_NO_SCRIPT = "`never blocks` is checked by exploring runs, so it has no formula; leave out --smt2"


class Programs:
    records: Sequence[ModuleType] = (claims, commands, expressions, formulas, runs, witnesses)
    large_records: tuple[type, ...] = ()
    claims: tuple[type[_Claim], ...] = (AutomatonClaim, ProgramClaim)
    has_derivations = False

    def reader(self) -> Reader:
        from cka.programs.read import declarations

        return declarations

    def settle(self, claim: _Claim, task: Task, options: Options, notify: Notify, build: Builder) -> Outcome:
        if isinstance(claim, ProgramClaim):
            from cka.programs.explore.checking import settle_program

            return settle_program(claim, base_of(task.theory), options, notify, Expander(build))
        from cka.programs.explore.protocols import settle_protocol

        return settle_protocol(claim, base_of(task.theory), options, notify, Expander(build))

    def why_no_script(self, claim: _Claim) -> str | None:
        """The other reasons show only once the program has been lowered."""
        return _NO_SCRIPT if isinstance(claim.query, NeverBlocks) else None

    def smt_script(self, claim: _Claim, task: Task, options: Options, build: Builder) -> str:
        from cka.programs.explore.scripts import script_of

        return script_of(claim, base_of(task.theory), Expander(build))

    def explain(self, claim: _Claim, entry: Entry, outcome: Outcome, cut_short: bool) -> Outcome:
        if isinstance(outcome, Refuted) and entry.expected == "refuted":
            fault = witnesses.TraceWitness(*outcome.witness).fault
            if fault and fault.kind != "assert":
                return refuted_by_a_fault(outcome, fault.message)
        return outcome

    def witness_json(self, witness: witnesses.TraceWitness) -> dict[str, Any]:
        return witnesses.witness_json(witness)

    def drawing(self, claim: _Claim, task: Task, witness: dict[str, Any]) -> str | None:
        return self.trace_drawing(witness)

    def trace_model(self, table: tuple[Any, ...]) -> TraceModel:
        from cka.programs.explore.refinement import Refinements

        return Refinements(commands.CommandTable(*table) if table else commands.CommandTable({}, ()))

    def trace_drawing(self, witness: dict[str, Any]) -> str | None:
        from cka.programs.show.lanes import lanes_drawing

        return lanes_drawing(witness)

    def runnable(self, meaning: object) -> None:
        return None
