"""Trying every run of a machine on one input, breadth first, so that short runs come first."""

from collections.abc import Callable, Hashable, Iterator
from math import inf
from typing import Any, Literal, NamedTuple

from cka.core.fuel import Fuel
from cka.core.terms import ONE, Term
from cka.machines.model.machines import Machine, Path
from cka.machines.model.witnesses import End
from cka.machines.semantics.interpreter import Run, new_run
from cka.machines.semantics.program import program_of

Moment = Literal["any time", "halted", "accepted", "stuck", "running"]


class Monitor(NamedTuple):
    """A deterministic automaton over the run's word. It starts at 0; a step to None drops the run."""

    step: Callable[[int, Term], int | None]
    alert: Callable[[int], bool]


class Target(NamedTuple):
    """What to look for. `running` means that a rule is still enabled at the bound."""

    when: Moment
    state: int | None = None
    monitor: Monitor | None = None

    def after(self, watched: int, label: Term) -> int | None:
        """The monitor's state after a step with this label. None drops the run."""
        return self.monitor.step(watched, label) if self.monitor and label is not ONE else watched

    def is_hit(self, end: End | None, state: int, watched: int) -> bool:
        """For `running`, the caller must also see that the run is at the bound."""
        when, wanted, monitor = self
        timely = when in ("any time", end) or (when == "halted" and end in ("accepted", "stuck"))
        return timely and wanted in (None, state) and (monitor is None or monitor.alert(watched))


class TooWide(Exception):
    """The runs are in more configurations at one time than the caller allows."""


def hits(target: Target, run: Run, watched: int, bound: int = -1) -> bool:
    return (target.when != "running" or run.steps == bound) and target.is_hit(run.end, run.state, watched)


def runs(
    machine: Machine,
    text: str,
    bound: int,
    target: Target,
    outputs: bool = False,
    fuel: Fuel | None = None,
    widest: float = inf,
) -> Iterator[tuple[Path, Run]]:
    """Runs that hit the target within the bound: at least one for each output, if `outputs` matter."""
    start = new_run(program_of(machine), text).fork()
    when, state, monitor = target
    if start.program.deterministic and monitor is None:
        start.advance(bound, state)
        if (
            fuel is not None and machine.independent
        ):  # any other machine takes macro steps, at next to no cost
            fuel.burn(start.steps)
        if hits(target, start, 0, bound):
            yield Path(text, start.steps), start
        return
    level: list[tuple[Run, int, Any]] = [(start, 0, None)]
    seen: set[Hashable] = set()
    while level:
        following: list[tuple[Run, int, Any]] = []
        if when == "running" or start.program.deterministic:
            seen.clear()
        for run, watched, trail in level:
            if len(following) > widest:
                raise TooWide(f"over {widest:,} configurations at once")
            if hits(target, run, watched, bound):
                yield Path(text, run.steps, _unwind(trail)), run
            enabled = run.enabled() if run.steps < bound else {}
            for number in enabled:
                after = target.after(watched, machine.rules[number].label)
                twin = run.fork()
                twin.fire(number)
                key = (twin.key(), after, tuple(twin.written) if outputs else ())
                if fuel is not None:
                    fuel.burn(1 + len(twin.blocks) // 4)
                if after is not None and key not in seen:
                    seen.add(key)
                    following.append((twin, after, (number, trail) if len(enabled) > 1 else trail))
        level = following


def still_going(target: Target) -> Target:
    """A run that is still going at the bound, and that the target's monitor has not dropped."""
    if target.monitor is None:
        return Target("running")
    return Target("running", monitor=target.monitor._replace(alert=lambda _: True))


def all_runs_miss(machine: Machine, text: str, target: Target, bound: int, ever: bool) -> bool:
    """Whether no run hits the target within the bound; if `ever`, nor is any still going then."""
    if any(runs(machine, text, bound, target)):
        return False
    return not (ever and any(runs(machine, text, bound, still_going(target))))


def _unwind(trail: Any) -> list[int]:
    choices = []
    while trail is not None:
        choice, trail = trail
        choices.append(choice)
    return choices[::-1]
