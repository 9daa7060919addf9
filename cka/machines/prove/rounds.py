"""What the engines that work on one claim share, and the rounds in which each raises its bound."""

from collections.abc import Iterator
from typing import NamedTuple

from cka.machines.all_time.proofs import AllTimeProver
from cka.machines.engines import attempts
from cka.machines.engines.goals import Goal
from cka.machines.model.machines import Machine, Path
from cka.machines.model.witnesses import Finding
from cka.machines.prove.progress import Progress
from cka.machines.prove.refutations import Refuter
from cka.machines.semantics.program import program_of
from cka.machines.simulate.chosen_run import continued
from cka.search.portfolio import Spend


class SharedState(NamedTuple):
    goal: Goal
    within: int | None
    refuter: Refuter
    progress: Progress
    provers: list[AllTimeProver]  # for each of the goal's machines


class Round(NamedTuple):
    bound: int
    effort: int  # to spend on proofs for all time

    @property
    def cost(self) -> int:
        """Of one search with that effort, in the units that engines spend."""
        return self.effort // attempts.EFFORT_A_UNIT


def rounds(last: int, pace: attempts.Pace, within: int | None, progress: Progress) -> Iterator[Round]:
    bound, effort = attempts.FIRST_BOUND, attempts.FIRST_EFFORT
    most_effort = min(attempts.LAST_EFFORT, within or attempts.LAST_EFFORT)
    while bound <= last:
        yield Round(bound, effort)
        progress.passed(bound)
        bound *= pace.growth
        effort = min(effort * attempts.EFFORT_GROWTH, most_effort)


def halts_soon(machine: Machine, going: Path, now: Round, spend: Spend) -> bool:
    """Whether an unfinished run only needs a larger bound, which is far cheaper to see than a proof is to seek."""
    limit = going.steps + max(now.effort, attempts.PATIENCE * len(going.input))
    path, run = continued(machine, going, limit)
    spend(path.steps // attempts.STEPS_A_UNIT)
    return run.end != "running"


def cap_proof_effort(machine: Machine, going: Path, now: Round, spend: Spend) -> Round:
    """With less effort if a larger bound looks like settling the claim. It still grows, as another run may not halt."""
    if now.effort > (most := attempts.MOST_PROOF_EFFORT * now.bound) and halts_soon(
        machine, going, now, spend
    ):
        return now._replace(effort=most)
    return now


def endless(shared: SharedState, side: int, going: Path, now: Round, spend: Spend) -> Finding | None:
    """Why some run on the input of this unfinished one never halts."""
    machine = shared.goal.machines[side]
    if not program_of(machine).deterministic:
        now = cap_proof_effort(machine, going, now, spend)
    elif halts_soon(machine, going, now, spend):
        return None
    spend(now.cost)
    return shared.provers[side].endless(going, now.effort, now.bound)
