"""What a query means, as things to be found. A claim is false exactly if one of its goal's faults exists.

This is the only place where a query is translated. Engines see goals and never queries.
"""

from collections.abc import Callable
from typing import NamedTuple, assert_never

from cka.core.terms import Term
from cka.kernel.axioms import Theory
from cka.machines.engines import monitors
from cka.machines.model import machines as model
from cka.machines.model.machines import FiniteClaim, Inputs, Machine, Matching
from cka.machines.semantics.outputs import Expected
from cka.machines.semantics.runs import Target


class BadRun(NamedTuple):
    """A run that hits the target."""

    target: Target


class WrongOutput(NamedTuple):
    """An accepting run whose output is not this text, not of this pattern, or not this expression's value."""

    expected: Expected


class Disagreement(NamedTuple):
    """Halted runs of the goal's two machines, on one input, that end differently."""


class MissingRun(NamedTuple):
    """An input on which no run hits the target."""

    target: Target


class WrongWord(NamedTuple):
    """An input that is accepted and not in the language, or in it and not accepted. It is its goal's only fault.

    Without a `language`, that is the words which the goal's second machine accepts, within no bound.
    """

    language: Matching | None


Fault = BadRun | WrongOutput | Disagreement | MissingRun | WrongWord


class Goal(NamedTuple):
    machines: tuple[Machine, ...]  # the claim's own is first
    inputs: Inputs
    faults: tuple[Fault, ...]  # in the order in which they are sought
    must_halt: bool = False  # in time; a machine that only stands for a language need not
    warns_if_empty: bool = False  # if no run accepts
    warns_if_unfinished: bool = False  # if a run is still going at the bound

    @property
    def sought(self) -> Target | None:
        """What some run must hit on every input, if that is all that the goal asks."""
        match self.faults:
            case (MissingRun(target),) if not self.must_halt:
                return target
        return None

    @property
    def forbidden(self) -> Target | None:
        """What no run may hit, if that is all that the goal asks."""
        match self.faults:
            case (BadRun(target),) if not self.must_halt:
                return target
        return None

    @property
    def watches_words(self) -> bool:
        return any(isinstance(each, BadRun | MissingRun) and each.target.monitor for each in self.faults)

    @property
    def reads_outputs(self) -> bool:
        return any(isinstance(each, WrongOutput | Disagreement) for each in self.faults)


def goal_of(claim: FiniteClaim, theory: Theory, expand: Callable[[Term], Term]) -> Goal:
    """`expand` writes out the powers and systems in a query's term."""

    def goal(*faults: Fault, **flags: bool) -> Goal:
        return Goal(claim.machines, claim.inputs, faults, **flags)

    stuck = BadRun(Target("stuck"))
    match query := claim.query:
        case model.Halts():
            return goal(must_halt=True)
        case model.AlwaysAccepts():
            return goal(stuck, must_halt=True)
        case model.Accepts():
            return goal(MissingRun(Target("accepted")))
        case model.Reaches(state):
            return goal(MissingRun(Target("any time", state)))
        case model.NeverHalts():
            return goal(BadRun(Target("halted")))
        case model.NeverAccepts():
            return goal(BadRun(Target("accepted")))
        case model.NeverReaches(state):
            return goal(BadRun(Target("any time", state)))
        case model.Performs(word):
            return goal(MissingRun(Target("accepted", monitor=monitors.equal_to(expand(word)))))
        case model.Refines(term):
            outside = Target("accepted", monitor=monitors.outside(expand(term), theory))
            return goal(BadRun(outside), warns_if_empty=True, warns_if_unfinished=True)
        case model.Follows(term):
            return goal(
                BadRun(Target("any time", monitor=monitors.prefix_violation_monitor(expand(term), theory)))
            )
        case model.Outputs(text):
            return goal(stuck, WrongOutput(text), must_halt=True)
        case model.Computes(expression):
            return goal(stuck, WrongOutput(expression), must_halt=True)
        case model.OutputsMatching(pattern):
            return goal(stuck, WrongOutput(pattern), must_halt=True)
        case model.Rejects():
            return goal(BadRun(Target("accepted")), must_halt=True)
        case model.Recognizes(language) | model.Decides(language):
            fault = WrongWord(language if isinstance(language, Matching) else None)
            return goal(fault, must_halt=isinstance(query, model.Decides))
        case model.AgreesWith():
            return goal(Disagreement(), must_halt=True, warns_if_empty=True)
        case _:
            assert_never(query)
