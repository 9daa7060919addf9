"""What each query asks an engine to look for."""

from typing import Protocol

from cka.automata.simplify import chunked, simplify
from cka.automata.step_derivatives import StepDerivatives
from cka.kernel.axioms import Theory
from cka.model.machines import Machine, MachineClaim, Path
from cka.model.results import Evidence
from cka.semantics.arithmetic import number_of, value_of
from cka.semantics.interpreter import Run
from cka.semantics.runs import Target, Watcher
from cka.terms import Op, Term, flat, operands

# Some run must hit the target, on every input.
EXISTENTIAL = ("accepts", "reaches", "performs")
# No run may be going at the bound. All but `halts` and `agrees with` also forbid a stuck run.
TERMINATING = ("halts", "always accepts", "outputs", "computes", "agrees with")


class Engine(Protocol):
    """Answers about all the inputs of one claim, within a bound."""

    evidence: Evidence

    def find(self, machine: Machine, target: Target, bound: int) -> Path | None:
        """A run that hits the target."""

    def wrong_output(self, bound: int) -> Path | None:
        """An accepting run whose output is not the claimed one."""

    def disagreement(self, other: Machine, bound: int) -> tuple[Path, Path] | None:
        """Halted runs of the two machines on one input that end differently."""

    def hopeless(self, target: Target, bound: int, ever: bool) -> str | None:
        """An input on which no run hits the target; if `ever`, nor is any still going at the bound."""


def target_of(claim: MachineClaim, theory: Theory) -> Target | None:
    """What an existential query needs, or what any other forbids."""
    match claim.query:
        case "accepts" | "never accepts":
            return Target("accepted")
        case "reaches" | "never reaches":
            return Target("any time", claim.state)
        case "never halts":
            return Target("halted")
        case "always accepts" | "outputs" | "computes":
            return Target("stuck")
        case "performs" | "refines" | "follows":
            return Target(
                "any time" if claim.query == "follows" else "accepted", None, _watcher(claim, theory)
            )
    return None


def _watcher(claim: MachineClaim, theory: Theory) -> Watcher:
    """The term's step automaton, made deterministic on demand, since it may be infinite."""
    derivatives = StepDerivatives("lockstep" if claim.query == "performs" else theory)
    states = [frozenset([chunked(simplify(claim.term))])]
    numbers = {states[0]: 0}
    moves: dict[tuple[int, Term], int | None] = {}

    def step(number: int, label: Term) -> int | None:
        if (number, label) not in moves:
            rests = derivatives.after_any(states[number], operands(flat(label), Op.PAR))
            if rests not in numbers:
                numbers[rests] = len(states)
                states.append(rests)
            moves[number, label] = numbers[rests] if rests or claim.query != "performs" else None
        return moves[number, label]

    def alert(number: int) -> bool:
        if claim.query == "follows":
            return not any(map(derivatives.has_word, states[number]))
        return any(rest.nullable for rest in states[number]) == (claim.query == "performs")

    return Watcher(step, alert)


def has_wrong_output(claim: MachineClaim, run: Run) -> bool:
    if claim.query == "outputs":
        return run.output != claim.output
    number = number_of(run.output, claim.inputs.highest_first)
    return number is None or number != value_of(claim.expression, claim.inputs.decode(run.text))


def ending(run: Run) -> str | None:
    """What `agrees with` compares: the output of an accepting run."""
    return run.output if run.end == "accepted" else None


def going(target: Target) -> Target:
    """A run that is still going at the bound, and that the target's watcher has not dropped."""
    return Target("running", None, target.watcher and target.watcher._replace(alert=lambda _: True))
