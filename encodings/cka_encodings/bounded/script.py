"""The unrolling as a script for any solver of SMT-LIB."""

from cka_encodings.bounded.encoding import Encoding, encodings_of
from cka_encodings.bounded.text import any_of, asserted, declared, instance
from cka_encodings.bounded.unrolling import Steps
from cka_encodings.solver import Solver
from cka_encodings.systems import System

BOUND = 20  # steps, for a system whose runs are not found to end
_SECONDS = 2.0  # for each step of the search for that end


def unrolled_script(system: System) -> str:
    """Its first comment says what `unsat` means."""
    encoding = encodings_of(system)[0]
    end = _first_empty_step(encoding)
    steps = Steps(encoding)
    commands = [steps.begin(any_of([encoding.start, encoding.faulty_start]))]
    commands += [steps.extend() for _ in range(end or BOUND)]
    choices = encoding.choices("last")
    failures = [
        instance(encoding.faulty_start, steps.states[0]),
        *(instance(template, steps.states[-1], choices) for template in encoding.problems().values()),
    ]
    if end:
        # The script itself shows that the bound is enough.
        failures.append(steps.last_step_fires())
        meaning = f"unsat means that the claim is true: no run fails it, and none needs step {end}."
    else:
        meaning = f"unsat means only that no run of up to {BOUND} steps fails the claim. A step is one move or more."
    return (
        f"; {meaning}\n(set-logic ALL)\n{''.join(commands)}"
        f"{declared(choices, encoding.sort.name)}{asserted(any_of(failures))}(check-sat)\n"
    )


def _first_empty_step(encoding: Encoding) -> int | None:
    steps, solver = Steps(encoding), Solver()
    solver.add(steps.begin(any_of([encoding.start, encoding.faulty_start])))
    # Without loops no rule fires twice, so no run has more moves than there are rules.
    for _ in range(max(BOUND, len(encoding.rules) + 1)):
        solver.add(steps.extend() + asserted(steps.last_step_fires()))
        answer = solver.check(_SECONDS)
        if answer != "sat":
            return steps.depth if answer == "unsat" else None
    return None
