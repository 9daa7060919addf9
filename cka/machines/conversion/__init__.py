"""Step machines and classical ones compute the same things: each can be made into the other kind.

A result has one run for each run of its source, which accepts, gets stuck or goes on for ever as that one does,
and has the same output. Bookkeeping that changes the tape performs the action `t`.
"""

from cka.machines.conversion.to_classical import to_classical
from cka.machines.conversion.to_step import to_step
from cka.model.machines import Machine

_RUN = "n steps of the source, on an input of m symbols, take at most"


def converted(machine: Machine, kind: str | None) -> tuple[Machine, list[str]]:
    """The machine as one of this kind, and remarks that bound the slow-down."""
    if kind is None:
        return machine, []
    already = not machine.classical if kind == "step" else machine.classical and machine.rows == 1
    if already:
        return machine, ["Slow-down: none, since the machine is of this kind already."]
    remarks = []
    if machine.classical:
        scans = " + 2*n*(m + n + 2)" if any(rule.erases for rule in machine.rules) else ""
        remarks.append(f"Slow-down: {_RUN} 8*m + 6*n + 14{scans} steps.")
        machine = to_step(machine)
    if kind == "classical":
        which = "Then, with that count as n:" if remarks else f"Slow-down: {_RUN}"
        remarks.append(f"{which} {8 * (machine.rows + 1)}*(n + 1)*(m + 2*n + 4) steps.")
        machine = to_classical(machine)
    return machine, remarks
