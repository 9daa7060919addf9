"""Step machines and classical ones compute the same things: each can be made into the other kind.

A result has one run for each run of its source, which accepts, gets stuck or goes on for ever as that one does,
and has the same output. Bookkeeping that changes the tape performs the action `t`.

The slowdown is linear for `--to step` without `eps`, quadratic for independent heads, and otherwise
polynomial. A step machine cannot output a blank, so one inside the output becomes the symbol `"_"`.
"""

from cka.machines.convert.final_states import with_halting_finals
from cka.machines.convert.to_classical import to_classical
from cka.machines.convert.to_one_column import slow_down, to_one_column
from cka.machines.convert.to_step import to_step
from cka.machines.model.machines import Machine

_ONE_MORE_STEP = (
    "A run that halts in a final state with rules takes one more step here, which counts as the source's."
)
_RUN = "n steps of the source, on an input of m symbols, take at most"


def _lead(earlier: list[str]) -> str:
    return "Then, with that count as n:" if earlier else f"Slow-down: {_RUN}"


def converted(machine: Machine, kind: str | None) -> tuple[Machine, list[str]]:
    """The machine as one of this kind, and remarks that bound the slow-down."""
    halting = with_halting_finals(machine)
    if halting is machine:
        return _of_kind(machine, kind)
    machine, remarks = _of_kind(halting, kind)
    return machine, [_ONE_MORE_STEP, *remarks]


def _of_kind(machine: Machine, kind: str | None) -> tuple[Machine, list[str]]:
    if kind is None:
        return machine, []
    already = not machine.classical if kind == "step" else machine.classical and machine.rows == 1
    if already:
        return machine, ["Slow-down: none, since the machine is of this kind already."]
    remarks = []
    if machine.independent:
        remarks.append(f"Slow-down: {_RUN} {slow_down(machine)} steps with one column of heads.")
        machine = to_one_column(machine)
    if machine.classical:
        scans = " + 2*n*(m + n + 2)" if any(rule.erases for rule in machine.rules) else ""
        remarks.append(f"{_lead(remarks)} 8*m + 6*n + 14{scans} steps.")
        machine = to_step(machine)
    if kind == "classical":
        remarks.append(f"{_lead(remarks)} {8 * (machine.rows + 1)}*(n + 1)*(m + 2*n + 4) steps.")
        machine = to_classical(machine)
    return machine, remarks
