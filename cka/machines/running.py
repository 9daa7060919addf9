"""The one run that `cka run` shows."""

from cka.model.fuel import Fuel
from cka.model.machines import Machine, Path
from cka.semantics.interpreter import Run, program_of
from cka.semantics.runs import Target, runs

_MOST_CONFIGURATIONS = 500_000


def chosen_run(machine: Machine, text: str, limit: int) -> tuple[Path, str]:
    """A shortest accepting run, or else the run that always takes the first rule. With a note on which."""
    note = ""
    if not program_of(machine).deterministic:
        note = f"no accepting run was found among {_MOST_CONFIGURATIONS:,} configurations"
        with Fuel(_MOST_CONFIGURATIONS) as fuel:
            for path, _ in runs(machine, text, limit, Target("accepted"), fuel=fuel):
                return path, "the machine is nondeterministic; this is a shortest accepting run"
            note = f"no run accepts within {limit:,} steps"
        note += "; this one takes the first rule at each choice"
    run, choices = Run(program_of(machine), text).fork(), []
    run.advance(limit)
    while run.steps < limit and (enabled := run.enabled()):
        choices.append(next(iter(enabled)))
        run.fire(choices[-1])
        run.advance(limit)
    return Path(text, run.steps, choices), note
