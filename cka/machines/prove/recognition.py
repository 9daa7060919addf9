"""Settles `recognizes` and `decides` with one engine, by deepening the bound.

At a bound, a machine has accepted an input, has rejected it, or is still *open* on it. A claim is refuted by an input
on which the machine and the language have given different answers, and proved once neither is open on any input. The
claim's own bound closes every input, but only for the claim's own machine. An input may also be closed by a proof that
no run ever accepts it.
"""

from cka.core.outcomes import Outcome, Proved, Refuted
from cka.machines.engines import attempts
from cka.machines.engines.engine import Condition, Engine, Member, No, OtherThan, Some, missing_target
from cka.machines.model.machines import Matching, Path
from cka.machines.model.witnesses import Finding
from cka.machines.prove.rounds import Round, SharedState, endless, halts_soon, rounds
from cka.machines.semantics.inputs import is_member, only
from cka.machines.semantics.program import program_of
from cka.machines.semantics.runs import Target, all_runs_miss, runs
from cka.search.portfolio import Spend

_ACCEPTED, _RUNNING = Target("accepted"), Target("running")


class Recognition:
    def __init__(self, shared: SharedState, language: Matching | None, engine: Engine, spend: Spend) -> None:
        self._goal, self._within, self._refuter, self._progress, self._provers = shared
        self._shared = shared
        self._language = language
        self._engine = engine
        self._spend = spend
        self._checked: list[OtherThan] = []  # inputs that were open, and have been settled one by one

    def settle(self) -> Outcome:
        for now in rounds(attempts.LAST_BOUND, self._engine.pace, None, self._progress):
            if verdict := self._round(now):
                return verdict
        self._progress.stopped("no proof for all time was found; add `within` to ask about a bound")
        return self._progress.standing("incomplete")

    def _round(self, now: Round) -> Proved | Refuted | None:
        bounds = (self._bound(0, now), now.bound)
        for accepted in (True, False):
            conditions = [*self._answer(0, accepted, now), *self._answer(1, not accepted, now)]
            if (text := self._engine.input_where(conditions)) is not None:
                return self._refuter.wrong_word(text, bounds, (None, None))
        going = self._engine.run(_RUNNING, bounds[0])
        if going and self._goal.must_halt:
            if self._is_last(0, now):
                return self._refuter.bad_run(going)._replace(complete=False)
            if self._within is not None and self._within <= attempts.HUGE_BOUND:
                return None
            loop = endless(self._shared, 0, going, now, self._spend)
            return None if loop is None else self._refuter.endless_run(going.input, loop, 0)
        sides = [0] if going and not self._is_last(0, now) else []
        for side in sides if self._language else [*sides, 1]:
            if (closed := self._close(side, now)) is not True:
                return closed or None
        known = self._within is not None and (going is None or self._is_last(0, now))
        return Proved(self._engine.evidence, complete=going is None if known else None)

    def _bound(self, side: int, now: Round) -> int:
        return now.bound if side or self._within is None else min(now.bound, self._within)

    def _is_last(self, side: int, now: Round) -> bool:
        return side == 0 and self._bound(0, now) == self._within

    def _answer(self, side: int, accepted: bool, now: Round) -> list[Condition]:
        """That this side has given this answer. Side 1 is the language."""
        if side and self._language:
            return [Member(self._language, accepted)]
        bound = self._bound(side, now)
        if accepted:
            return [Some(side, _ACCEPTED, bound)]
        return missing_target(side, _ACCEPTED, bound, ever=not self._is_last(side, now))

    def _close(self, side: int, now: Round) -> Refuted | bool:
        """Settles the inputs on which this side is open, one by one. True if none is left."""
        bound = self._bound(side, now)
        is_open: list[Condition] = [Some(side, _RUNNING, bound), No(side, _ACCEPTED, bound)]
        for _ in range(now.effort // attempts.EFFORT_AN_OPEN_INPUT):
            if (text := self._engine.input_where([*is_open, *self._checked])) is None:
                return True
            own, other = self._verdict_on(0, text, now), self._verdict_on(1, text, now)
            if own is None or other is None:
                return False
            if (own is True) != (other is True):
                findings = [None if isinstance(each, bool) else each for each in (own, other)]
                return self._refuter.wrong_word(text, (self._bound(0, now), now.bound), findings)
            self._checked.append(OtherThan(text))
        return False

    def _verdict_on(self, side: int, text: str, now: Round) -> bool | Finding | None:
        """Whether it accepts the text. A finding shows that it never does, and None is no answer."""
        if side and self._language:
            return is_member(text, self._language, self._goal.inputs)
        machine, bound = self._goal.machines[side], self._bound(side, now)
        self._spend(attempts.EFFORT_AN_OPEN_INPUT)
        if any(runs(machine, text, bound, _ACCEPTED)):
            return True
        if all_runs_miss(machine, text, _ACCEPTED, bound, ever=not self._is_last(side, now)):
            return False
        if program_of(machine).deterministic and halts_soon(machine, Path(text, 0), now, self._spend):
            return None
        self._spend(now.cost)
        return self._provers[side].never(only(text), _ACCEPTED, now.effort, bound)
