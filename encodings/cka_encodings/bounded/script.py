"""The unrolling as a script for any solver of SMT-LIB."""

from time import monotonic

from cka_encodings.bounded.reachability import FEW_STEPS, Reachability
from cka_encodings.bounded.text import any_of, asserted, declared, instance
from cka_encodings.bounded.unrolling import Steps
from cka_encodings.systems import System

_SECONDS = 10  # for finding a step that no run needs


def unrolled_script(system: System) -> str:
    """Its first comment says what `unsat` means."""
    reachability = Reachability(system)
    encoding, end = reachability.encodings[0], reachability.first_empty_step(monotonic() + _SECONDS)
    steps = Steps(encoding)
    commands = [steps.begin(any_of([encoding.start, encoding.faulty_start]))]
    commands += [steps.extend() for _ in range(end or FEW_STEPS)]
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
        meaning = f"unsat means only that no run of up to {FEW_STEPS} steps fails the claim. A step is one move or more."
    return (
        f"; {meaning}\n(set-logic ALL)\n{''.join(commands)}"
        f"{declared(choices, encoding.sort.name)}{asserted(any_of(failures))}(check-sat)\n"
    )
