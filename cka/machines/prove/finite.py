"""A claim on finitely many inputs: its query becomes a goal, and engines take turns at that.

Each engine is imported when it is first used, which for a small claim is never.
"""

from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import assert_never

from cka.core.claims import Options
from cka.core.errors import InternalError
from cka.core.fuel import Fuel, Metered
from cka.core.outcomes import Outcome, Proved, Refuted
from cka.core.terms import Term
from cka.kernel.axioms import Theory
from cka.machines.all_time.proofs import AllTimeProver
from cka.machines.engines import attempts
from cka.machines.engines.engine import Engine
from cka.machines.engines.goals import Goal, WrongWord, goal_of
from cka.machines.engines.native import NativeEngine
from cka.machines.model.machines import FiniteClaim, MachineClaim
from cka.machines.model.patterns import literal
from cka.machines.model.vacuity import NO_INPUTS
from cka.machines.prove.deepening import Deepening
from cka.machines.prove.progress import Progress
from cka.machines.prove.recognition import Recognition
from cka.machines.prove.refutations import Refuter
from cka.machines.prove.rounds import SharedState
from cka.machines.semantics.runs import TooWide
from cka.machines.simulate.traces import shortened
from cka.search.portfolio import Spend, answers
from cka_encodings.circuit import TooLarge
from cka_encodings.diagrams import is_available as has_diagrams
from cka_encodings.satisfy import NoAnswer


def settle_finite(
    claim: FiniteClaim,
    theory: Theory,
    options: Options,
    notify: Callable[[Outcome], None],
    expand: Callable[[Term], Term],
    winners: list[attempts.Attempt],
    spend: Spend,
) -> Outcome:
    """`winners` lists the engines that settled earlier subclaims of the same claim. The latest gets the head start."""
    goal, progress = goal_of(claim, theory, expand), Progress(notify)
    provers = [AllTimeProver(machine, progress.trying) for machine in goal.machines]
    shared = SharedState(goal, claim.within, Refuter(claim, theory, expand), progress, provers)
    is_small = options.engine == "auto" and attempts.is_small(claim.inputs, claim.within)
    if is_small and (outcome := _short_try(shared, spend)):
        return outcome
    independent = any(machine.independent for machine in goal.machines)
    for stage in attempts.stages_for(claim.inputs, options, independent):
        if attempts.OnePass() in stage and attempts.OnePass() not in winners:
            winners.append(attempts.OnePass())  # it has had no chance on the smaller subclaims
        in_order = sorted(stage, key=lambda attempt: [attempt] != winners[-1:])
        searches = [
            partial(_by_a_product, claim, theory, expand, shared)
            if isinstance(attempt, attempts.OnePass)
            else partial(_try, shared, attempt, len(stage) == 1)
            for attempt in in_order
        ]
        with closing(answers(searches, attempts.HEAD_START, attempts.TURN, spend)) as outcomes:
            for number, outcome in outcomes:
                if outcome is not None:
                    winners.append(in_order[number])
                    return outcome
    return progress.standing("memory" if progress.has_tried else "incomplete")


def _short_try(shared: SharedState, spend: Spend) -> Outcome | None:
    with Fuel(attempts.SHORT_TRY, Metered(spend)) as fuel:
        return _try(shared, attempts.Interpreter(), False, fuel.burn)
    return None


def _by_a_product(
    claim: FiniteClaim, theory: Theory, expand: Callable[[Term], Term], shared: SharedState, spend: Spend
) -> Outcome | None:
    """The product only names an input at fault. The lazy interpreter finds the runs on it."""
    from cka.machines.every_input.transducers import FalseOn, settle_one_pass

    fuel = Metered(lambda units: spend(int(units * attempts.PRICE_OF_A_PRODUCT)))
    found = settle_one_pass(MachineClaim(*claim), theory, expand, fuel, quick=True)
    if not isinstance(found, FalseOn):
        return found
    goal = shared.goal._replace(inputs=claim.inputs._replace(pattern=literal(found.text)))
    on_one_input = shared._replace(goal=goal, progress=Progress(lambda _: None))
    outcome = _try(on_one_input, attempts.LazyInterpreter(), False, spend)
    if isinstance(outcome, Proved):
        raise InternalError(f'the claim holds on "{shortened(found.text)}", which was found to refute it')
    return outcome._replace(complete=found.complete) if isinstance(outcome, Refuted) else None


def _try(shared: SharedState, attempt: attempts.EngineAttempt, alone: bool, spend: Spend) -> Outcome | None:
    """None if the claim is too large for this engine."""
    progress, search = shared.progress, None
    if isinstance(attempt, attempts.Diagrams) and not has_diagrams():
        progress.stopped("decision diagrams need the package `oxidd`, which is not installed")
        return None
    progress.trying(attempt.name)
    try:
        engine = _engine(attempt, shared.goal, spend, alone)
        if shared.goal.inputs.is_filtered and engine.input_where([]) is None:
            return Proved(
                engine.evidence, complete=None if shared.within is None else True, warnings=(NO_INPUTS,)
            )
        match shared.goal.faults:
            case (WrongWord(language),):
                return Recognition(shared, language, engine, spend).settle()
        search = Deepening(shared, engine, spend)
        return search.settle()
    except TooWide as why:
        progress.stopped(f"{attempt.name} met {why}")
    except TooLarge as why:
        progress.stopped(f"the formula for {attempt.name} is too large to build: {why}")
        return search.verdict if search else None
    except NoAnswer:
        progress.stopped(f"{attempt.name} gave no answer")
        return progress.standing("incomplete") if alone else None
    return None


def _engine(attempt: attempts.EngineAttempt, goal: Goal, spend: Spend, alone: bool) -> Engine:
    match attempt:
        case attempts.Interpreter():
            return NativeEngine(goal, attempt.widest, None if alone else Metered(spend))
        case attempts.Z3():
            from cka.machines.engines.smt import SymbolicEngine

            return SymbolicEngine(goal, spend, all_memory=alone)
        case attempts.LazyInterpreter():
            from cka.machines.engines.lazy.engine import LazyEngine

            return LazyEngine(goal, spend, all_memory=alone)
        case attempts.Diagrams():
            from cka.machines.engines.diagrams import DiagramEngine

            return DiagramEngine(goal, spend, all_memory=alone)
        case _:
            assert_never(attempt)
