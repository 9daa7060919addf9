"""Which proofs a claim about every input needs.

A machine that makes one pass is decided outright. For any other, each fault of the claim's goal is excluded on a
regular set that covers the inputs. Every query is about each input alone, so what holds on more inputs holds on these.
"""

from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from typing import TypeVar, assert_never

from cka.core.expressions import Expression
from cka.core.fuel import Fuel, Metered
from cka.core.outcomes import Proved
from cka.core.terms import Term
from cka.kernel.axioms import Theory
from cka.machines.engines import attempts
from cka.machines.engines.goals import (
    BadRun,
    Disagreement,
    Fault,
    MissingRun,
    WrongOutput,
    WrongWord,
    goal_of,
)
from cka.machines.every_input import place_values, weights, windows
from cka.machines.every_input.transducers import FalseOn, settle_one_pass
from cka.machines.every_input.vacuity import emptiness_warnings
from cka.machines.every_input.word_sets import covering, restricted
from cka.machines.model.machines import (
    AgreesWith,
    EveryLength,
    FiniteClaim,
    Inputs,
    Machine,
    MachineClaim,
    Refines,
)
from cka.machines.model.patterns import Pattern
from cka.machines.model.word_sets import WordSet
from cka.machines.semantics.runs import Target
from cka.search.portfolio import Spend, answers

T = TypeVar("T")
_Found = Proved | FalseOn | None
# What is to be shown, and the search that says how, if it can.
_Need = tuple[str, Callable[[Fuel], str | None]]
_ACCEPTED, _STUCK = Target("accepted"), Target("stuck")
_FIRST_TRY = 10_000
_SETS = 200_000  # fuel for the automata of the sets of inputs


def for_every_input(
    claim: MachineClaim, theory: Theory, expand: Callable[[Term], Term], fuel: Fuel
) -> Proved | FalseOn | None:
    if any(machine.independent for machine in claim.machines):  # these proofs follow one column of heads
        return None
    if not isinstance(claim.inputs, EveryLength) and isinstance(claim.within, tuple):
        # Only this proof can tell whether a finite claim is vacuous.
        return settle_one_pass(claim, theory, expand, fuel, quick=True)
    if isinstance(claim.within, tuple) and not _is_always_a_bound(claim.within):
        return None
    found = _search(claim, theory, expand, fuel)
    is_filtered = isinstance(claim.inputs, EveryLength) and claim.inputs.like.where is not None
    if isinstance(found, Proved) and is_filtered and not found.warnings:
        accepting = isinstance(claim.query, Refines | AgreesWith)
        return found._replace(warnings=emptiness_warnings(claim, accepting, fuel))
    return found


def _is_always_a_bound(within: Expression) -> bool:
    """Whether it plainly is never negative, and always has a value."""
    return all(item >= 0 if isinstance(item, int) else item in ("n", "+", "*") for item in within)


def _search(claim: MachineClaim, theory: Theory, expand: Callable[[Term], Term], fuel: Fuel) -> _Found:
    one_pass: Callable[[Fuel], _Found] = partial(settle_one_pass, claim, theory, expand)
    by_invariants: Callable[[Fuel], _Found] = partial(_by_invariants, claim, theory, expand)
    # Most machines of one pass are settled at the first try, and that answer is the better one, as it may also refute.
    with fuel.share(_FIRST_TRY) as share:
        return one_pass(share) or by_invariants(fuel)
    return _first_found([by_invariants, one_pass], fuel)


def _first_found(searches: Sequence[Callable[[Fuel], T | None]], fuel: Fuel) -> T | None:
    """They take turns, since each may be slow to give up where another succeeds at once."""

    def metered(search: Callable[[Fuel], T | None], spend: Spend) -> T | None:
        return search(Metered(spend))

    in_turn = answers(
        [partial(metered, each) for each in searches], attempts.HEAD_START, attempts.TURN, fuel.burn
    )
    with closing(in_turn) as found:
        return next((each for _, each in found if each is not None), None)


def _by_invariants(
    claim: MachineClaim, theory: Theory, expand: Callable[[Term], Term], fuel: Fuel
) -> Proved | None:
    machine = claim.machine
    goal = goal_of(FiniteClaim(machine, claim.query, Inputs(), None), theory, expand)
    # These proofs count no steps, so with a bound they can only show that something never happens.
    if len(goal.machines) > 1 or (
        claim.within is not None and (goal.forbidden is None or goal.warns_if_unfinished)
    ):
        return None
    needs: list[_Need] | None = None
    with fuel.share(_SETS) as share:
        words = covering(claim.inputs, share)
        needs = _needs(machine, goal.faults, goal.must_halt, words, share)
    if needs is None:
        return None
    lines = []
    for what, search in needs:
        if (how := search(fuel)) is None:
            return None
        lines.append(f"{what}: {how}")
    warnings = emptiness_warnings(claim, True, fuel) if goal.warns_if_empty else ()
    return Proved("decision", "\n".join(lines), warnings=warnings)


def _needs(
    machine: Machine, faults: tuple[Fault, ...], must_halt: bool, words: WordSet, fuel: Fuel
) -> list[_Need] | None:
    """None if these proofs cannot exclude one of the faults. Halting is dearest, so it comes last."""
    needs: list[_Need] = []
    halting = words if must_halt else None

    def never(what: str, among: WordSet, target: Target) -> None:
        needs.append((what, partial(windows.never, machine, among, target)))

    for fault in faults:
        match fault:
            case BadRun(target):
                never(_excluded(target, machine), words, target)
            case WrongOutput(str() | Pattern() as expected):
                needs.append(("the output is right", partial(windows.outputs_only, machine, words, expected)))
            case MissingRun(target) if target == _ACCEPTED or _is_the_final_state(target, machine):
                never("no run gets stuck", words, _STUCK)
                halting = words
            case WrongWord(language) if language is not None and language.where is None:
                inside, outside = (restricted(words, language.pattern, each, fuel) for each in (True, False))
                never("no word outside the language is accepted", outside, _ACCEPTED)
                never("no run on a word in it gets stuck", inside, _STUCK)
                halting = halting or inside
            case WrongOutput() | MissingRun() | WrongWord() | Disagreement():
                return None
            case _:
                assert_never(fault)
    if halting is not None:
        what = "every run halts" if halting is words else "every run on a word in it halts"
        needs.append((what, partial(_halts, machine, halting)))
    return needs


def _halts(machine: Machine, words: WordSet, fuel: Fuel) -> str | None:
    return _first_found([partial(each.halts, machine, words) for each in (weights, place_values)], fuel)


def _is_the_final_state(target: Target, machine: Machine) -> bool:
    return target.monitor is None and machine.finals == (target.state,)


def _excluded(target: Target, machine: Machine) -> str:
    if target.monitor is not None:
        return "no run's word leaves the term"
    if target.state is not None:
        return f"no run reaches {machine.states[target.state]}"
    return {"accepted": "no run accepts", "stuck": "no run gets stuck"}.get(target.when, "no run halts")
