"""Programs as a `Domain`."""

from __future__ import annotations

from collections.abc import Sequence
from types import ModuleType
from typing import TYPE_CHECKING, Any

from cka.core.claims import Entry, Options, Task
from cka.core.errors import InternalError
from cka.core.notation import Builder, Expander
from cka.core.outcomes import Notify, Outcome
from cka.core.theories import base_of
from cka.programs.model import claims, commands, expressions, formulas, runs, witnesses
from cka.programs.model.claims import AutomatonClaim

if TYPE_CHECKING:
    from cka.language.elaboration.readers import Reader

_NO_SCRIPT = "this query is checked by exploring runs, so it has no formula; leave out --smt2"


class Programs:
    records: Sequence[ModuleType] = (claims, commands, expressions, formulas, runs, witnesses)
    large_records: tuple[type, ...] = ()
    claims: tuple[type[AutomatonClaim], ...] = (AutomatonClaim,)
    has_derivations = False

    def reader(self) -> Reader:
        from cka.programs.read import declarations

        return declarations

    def settle(
        self, claim: AutomatonClaim, task: Task, options: Options, notify: Notify, build: Builder
    ) -> Outcome:
        from cka.programs.explore.queries import settle_automaton

        return settle_automaton(claim, base_of(task.theory), notify, Expander(build))

    def why_no_script(self, claim: AutomatonClaim) -> str | None:
        return _NO_SCRIPT

    def smt_script(self, claim: AutomatonClaim, task: Task, options: Options, build: Builder) -> str:
        raise InternalError(_NO_SCRIPT)

    def explain(self, claim: AutomatonClaim, entry: Entry, outcome: Outcome, cut_short: bool) -> Outcome:
        return outcome

    def witness_json(self, witness: witnesses.TraceWitness) -> dict[str, Any]:
        return witnesses.witness_json(witness)

    def drawing(self, claim: AutomatonClaim, task: Task, witness: dict[str, Any]) -> str | None:
        from cka.programs.show.lanes import lanes_drawing

        return lanes_drawing(witness)
