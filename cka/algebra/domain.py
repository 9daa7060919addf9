"""The algebra as a `Domain`."""

from __future__ import annotations

from collections.abc import Sequence
from types import ModuleType
from typing import TYPE_CHECKING, Any

from cka.algebra.model import claims, witnesses
from cka.algebra.model.claims import AlgebraicClaim, Law, SolutionClaim
from cka.core.claims import Entry, Options, Task
from cka.core.notation import Builder
from cka.core.outcomes import Notify, Outcome, Witness
from cka.core.refinement import TraceDomain

if TYPE_CHECKING:
    from cka.language.elaboration.readers import Reader


class Algebra:
    records: Sequence[ModuleType] = (claims, witnesses)
    large_records: tuple[type, ...] = ()
    claims: tuple[type[AlgebraicClaim], ...] = (Law, SolutionClaim)
    has_derivations = True

    def __init__(self, traces: TraceDomain) -> None:
        self._traces = traces

    def reader(self) -> Reader:
        from cka.algebra.read import declarations

        return declarations

    def settle(
        self, claim: AlgebraicClaim, task: Task, options: Options, notify: Notify, build: Builder
    ) -> Outcome:
        from cka.algebra.prove.tasks import settle

        traces = self._traces.trace_model(task.commands) if task.theory == "shared" else None
        return settle(claim, task, options, notify, build, traces)

    def why_no_script(self, claim: AlgebraicClaim) -> str | None:
        return None

    def smt_script(self, claim: AlgebraicClaim, task: Task, options: Options, build: Builder) -> str:
        from cka.algebra.prove.tasks import smt_script

        return smt_script(claim, task, options, build)

    def explain(self, claim: AlgebraicClaim, entry: Entry, outcome: Outcome, cut_short: bool) -> Outcome:
        return outcome

    def witness_json(self, witness: Witness) -> dict[str, Any]:
        if isinstance(witness, witnesses.AlgebraicWitness):
            return witnesses.witness_json(witness)
        return self._traces.witness_json(witness)

    def drawing(self, claim: AlgebraicClaim, task: Task, witness: dict[str, Any]) -> str | None:
        from cka.algebra.show.drawings import witness_drawing

        if task.theory == "shared":
            return self._traces.trace_drawing(witness)
        return witness_drawing(claim, task.theory, witness)

    def runnable(self, meaning: object) -> None:
        return None
