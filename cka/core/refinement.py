"""What the theory `shared` needs to know of commands. The algebra asks these questions, and `programs` answers them."""

from typing import Any, NamedTuple, Protocol

from cka.core.fuel import Fuel
from cka.core.outcomes import Witness
from cka.core.terms import Term


class MissingTrace(NamedTuple):
    """A complete trace that one term has and another cannot follow. An independent checker has confirmed both."""

    witness: Witness
    explanation: str  # the trace as a table, and where the other term is left behind. It names neither side


class TraceModel(Protocol):
    """Brookes's traces, for terms over one task's commands. The terms are expanded, and may have automata as leaves."""

    def fault(self) -> str | None:
        """A message with a store from which some command faults, and a guard to add. The rest assumes there is none."""

    def is_ever_enabled(self, command: Term) -> bool: ...

    def missing_trace(self, lower: Term, upper: Term, fuel: Fuel) -> MissingTrace | None:
        """None if `upper` can follow every trace of `lower`. Neither has `<*>`."""


class TraceDomain(Protocol):
    """The domain that has the model, and that writes its witnesses."""

    def trace_model(self, table: tuple[Any, ...]) -> TraceModel:
        """Of `Task.commands`."""

    def witness_json(self, witness: Any) -> dict[str, Any]: ...

    def trace_drawing(self, witness: dict[str, Any]) -> str | None: ...
