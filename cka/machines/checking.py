"""The way in for a claim about a machine: its query becomes a goal, and engines take turns at that."""

from collections.abc import Callable
from typing import assert_never

from cka.kernel.axioms import Theory
from cka.machines import attempts
from cka.machines.deepening import Deepening
from cka.machines.engine import Engine
from cka.machines.goals import Goal, goal_of
from cka.machines.native import NativeEngine
from cka.machines.progress import Progress
from cka.machines.refutations import Refuter
from cka.machines.symbolic import SymbolicEngine
from cka.model.claims import Options
from cka.model.machines import MachineClaim, Refines
from cka.model.outcomes import Outcome, Proved
from cka.semantics.runs import TooWide
from cka.terms import Term
from cka_encodings.circuit import TooLarge
from cka_encodings.satisfy import NoAnswer


def settle_machine(
    claim: MachineClaim,
    theory: Theory,
    options: Options,
    notify: Callable[[Outcome], None],
    expand: Callable[[Term], Term],
) -> Outcome:
    """`notify` is given each outcome that is to stand if the worker is stopped before it finds a better one."""
    goal, refuter, progress = goal_of(claim, theory, expand), Refuter(claim, theory, expand), Progress(notify)
    for attempt in attempts.engines_for(claim.inputs, options):
        progress.begin_turn(attempt.name)
        try:
            return Deepening(goal, claim.within, _engine(attempt, goal), refuter, progress).settle()
        except TooWide as why:
            progress.stopped(f"{attempt.name} met {why}")
        except TooLarge as why:
            progress.stopped(f"the formula is too large to build: {why}")
            if progress.verdict is not None:
                break
        except NoAnswer:
            progress.stopped(f"{attempt.name} gave no answer")
            return progress.standing("incomplete")
    return progress.standing("memory")


def _engine(attempt: attempts.EngineAttempt, goal: Goal) -> Engine:
    match attempt:
        case attempts.Interpreter():
            return NativeEngine(goal, attempt.widest)
        case attempts.Z3():
            return SymbolicEngine(goal)
        case _:
            assert_never(attempt)


def may_lack_warnings(claim: MachineClaim, provisional: Outcome) -> bool:
    """`refines` draws a warning if some run has not halted, which is not known until `complete` is."""
    return (
        isinstance(claim.query, Refines) and isinstance(provisional, Proved) and provisional.complete is None
    )


def machine_script(claim: MachineClaim, theory: Theory, expand: Callable[[Term], Term]) -> str:
    """SMT-LIB that is `unsat` exactly if the claim holds. The claim must have a bound."""
    if claim.within is None:
        raise ValueError("only a claim with a bound has an unrolling")
    return SymbolicEngine(goal_of(claim, theory, expand)).script(claim.within)
