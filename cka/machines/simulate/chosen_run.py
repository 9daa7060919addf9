"""The one run that `cka run` shows.

The search for an accepting run holds many configurations, so each is only four integers. The tape is two stacks
of columns, which meet at the head. The interpreter replays the run that is found.

A long tape counts as several configurations, and with independent heads the limit is 200,000. For a stack
machine whose first rules do not halt in 10,000 steps, a halting run is shown if there is one.
"""

from collections.abc import Iterable, Iterator

from cka.core.errors import InputError
from cka.core.fuel import Fuel, Metered
from cka.machines.model.deadlines import NEVER, Deadline, OutOfTime
from cka.machines.model.machines import BLANK, Machine, Path
from cka.machines.semantics.interpreter import Run, final_run
from cka.machines.semantics.program import program_of
from cka.machines.semantics.runs import Target, runs
from cka.machines.simulate.stack_runs import endings, is_stack_machine
from cka.search.paths import ShortestPaths

_MOST_CONFIGURATIONS = 500_000
_MOST_WHOLE_RUNS = 200_000  # with independent heads, whose configurations are larger
_MOST_STACK_FACTS = 1_000_000
_FIRST_RULE_STEPS = 10_000  # after which a run that halts is shown instead, if one is known
_SHORTEST = "the machine is nondeterministic; this is a shortest accepting run"
_FIRST_RULE = "this one takes the first rule at each choice"
_STEPS_BETWEEN_CLOCKS = 1 << 17
_TAPE_BITS = 512  # a tape counts as one more configuration for each time that it has this many
# The state, the input position, the columns left of the head, and those from the head on. The nearest is lowest.
_Configuration = tuple[int, int, int, int]


def chosen_run(
    machine: Machine, text: str, limit: int, head: int = 0, deadline: Deadline = NEVER
) -> tuple[Path, Run, str]:
    """A shortest accepting run, or else the run that always takes the first rule. With a note on which."""
    note, start = "", Path(text, 0, head=head)
    if not program_of(machine).deterministic:
        most = _MOST_WHOLE_RUNS if machine.independent else _MOST_CONFIGURATIONS
        search = _shortest_with_independent_heads if machine.independent else _shortest_accepting
        note = f"no accepting run was found among {most:,} configurations"
        try:
            if not machine.independent and is_stack_machine(machine):
                with Fuel(_MOST_STACK_FACTS) as fuel:
                    return _stack_run(machine, text, limit, fuel, deadline)
            with Fuel(most) as fuel:
                if path := search(machine, start, limit, fuel, deadline):
                    return path, final_run(machine, path), _SHORTEST
                note = f"no run accepts within {limit:,} steps"
        except OutOfTime:
            note = "no accepting run was found in time"
        note += f"; {_FIRST_RULE}"
    return *continued(machine, start, limit, deadline=deadline), note


def _stack_run(
    machine: Machine, text: str, limit: int, fuel: Fuel, deadline: Deadline
) -> tuple[Path, Run, str]:
    fewest, path = endings(machine, text, limit, fuel, deadline)
    if fewest is not None and path is not None:
        return path, final_run(machine, path), _SHORTEST
    note = f"no run accepts within {limit:,} steps"
    note += ", or ever" if fewest is None else f", but one does in {fewest:,}"
    patience = limit if path is None else min(limit, _FIRST_RULE_STEPS)
    first, run = continued(machine, Path(text, 0), patience, deadline=deadline)
    if run.end == "running" and path is not None:
        return path, final_run(machine, path), f"{note}; of the runs that halt, this one reads the most"
    return first, run, f"{note}; {_FIRST_RULE}"


def continued(
    machine: Machine, path: Path, limit: int, script: Iterable[int] = (), deadline: Deadline = NEVER
) -> tuple[Path, Run]:
    """The run that goes on from this one until it halts, is at the limit, or has no more time.

    At each choice it takes the script's next rule, and after the script's end the first.
    """
    run, choices, script = final_run(machine, path), list(path.choices), iter(script)
    while run.steps < limit and (enabled := run.enabled()) and not deadline.has_passed():
        if len(enabled) == 1:
            run.advance(limit if deadline is NEVER else min(limit, run.steps + _STEPS_BETWEEN_CLOCKS))
            continue
        choices.append(next(script, next(iter(enabled))))
        if choices[-1] not in enabled:
            raise InputError(
                f"rule {choices[-1]} of --choices is not enabled at step {run.steps:,}; "
                f"there the choice is between {', '.join(map(str, enabled))}"
            )
        run.fire(choices[-1])
    return path._replace(steps=run.steps, choices=choices), run


def _shortest_with_independent_heads(
    machine: Machine, start: Path, limit: int, fuel: Fuel, deadline: Deadline
) -> Path | None:
    """The interpreter's own search, as two stacks cannot hold such a tape. No format moves these heads' start."""

    def spend(units: int) -> None:
        deadline.check()
        fuel.burn(units)

    found = runs(machine, start.input, limit, Target("accepted"), fuel=Metered(spend))
    return next((path for path, _ in found), None)


def _shortest_accepting(
    machine: Machine, start: Path, limit: int, fuel: Fuel, deadline: Deadline
) -> Path | None:
    run = final_run(machine, start)
    program, bits, word = run.program, run.program.column_bits, (*run.input, BLANK)
    mask = (1 << bits) - 1

    def options_at(here: _Configuration) -> dict[int, int]:
        state, position, _, right = here
        return program.options(state, right & mask, word[position])

    def moves(here: _Configuration) -> Iterator[tuple[int | None, _Configuration]]:
        """Each has the rule that is chosen, or None if there is no choice."""
        if search.distance(here) == limit:
            return
        _, position, left, right = here
        options, beyond = options_at(here), right >> bits
        deadline.check()
        fuel.burn(len(options) * (1 + (left.bit_length() + right.bit_length()) // _TAPE_BITS))
        for number, column in options.items():
            rule = machine.rules[number]
            after = position + 1 if rule.kind == "read" and position < len(run.input) else position
            if rule.move > 0 and (beyond or not rule.erases):
                tape = left << bits | column, beyond
            elif rule.move < 0 and (left or not rule.erases):
                tape = left >> bits, (beyond << bits | column) << bits | left & mask
            else:
                tape = left, beyond << bits | column
            yield number if len(options) > 1 else None, (rule.target, after, *tape)

    def stack(places: range) -> int:
        return int("".join(f"{run.column(place):0{bits}b}" for place in reversed(places)) or "0", 2)

    first = (0, 0, stack(range(run.head - 1, -1, -1)), stack(range(run.head, run.extent().stop)))
    search: ShortestPaths[_Configuration, int | None] = ShortestPaths([first], moves)
    for here in search:
        if here[0] in program.finals and not options_at(here):
            picks = search.word_to(here)
            return start._replace(steps=len(picks), choices=[each for each in picks if each is not None])
    return None
