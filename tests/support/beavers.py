"""Busy beaver machines: settling one, and enumerating them in tree normal form."""

import re
from itertools import product
from string import ascii_uppercase

from cka.core.claims import Options
from cka.machines.all_time.proofs import AllTimeProver
from cka.machines.model.machines import Inputs, MachineClaim, NeverHalts, Path
from cka.machines.prove.checking import settle_machine
from cka.machines.semantics.interpreter import Run, final_run
from cka.machines.semantics.program import program_of
from cka.run.machine_files import machine_from

EFFORTS = [4**power for power in range(5, 12)]
EFFORT_A_STEP = 48


class _Enough(Exception):
    pass


def halts(text, rounds=7):
    """The outcome of `never halts`, or None if so many rounds of deepening do not settle it."""
    bounds = set()

    def notify(provisional):
        bounds.update(re.findall(r"undecided after (\S+)", provisional.message))
        if len(bounds) >= rounds:
            raise _Enough

    claim = MachineClaim(machine_from(text, None).machine, NeverHalts(), Inputs(), None)
    try:
        return settle_machine(claim, "cka", Options(), notify, lambda term: term)
    except _Enough:
        return None


def fate(machine, efforts):
    """The steps in which it halts, or a confirmed finding that it never does, or None.

    It asks the interpreter and `AllTimeProver` in turns, as a claim does, but spares the engines and the witness.
    """
    run, forever = Run(program_of(machine), ""), AllTimeProver(machine)
    for effort in efforts:
        run.advance(effort // EFFORT_A_STEP)
        if run.end != "running":
            return run.steps
        if finding := forever.endless(Path("", run.steps), effort, run.steps):
            return finding
    return None


def children(text, machine, steps):
    """The ways to define the missing transition that this machine halts on, keeping one missing."""
    if text.count("---") == 1:
        return
    run = final_run(machine, Path("", steps - 1))
    rows = text.split("_")
    state, at = ascii_uppercase.index(machine.states[run.state]), 3 * run.column(run.head)
    used = max(ascii_uppercase.index(char) for char in "A" + text if char in "ABCDEF")
    for cell in product("01", "R" if steps == 1 else "LR", ascii_uppercase[: min(used + 2, len(rows))]):
        row = rows[state][:at] + "".join(cell) + rows[state][at + 3 :]
        yield "_".join([*rows[:state], row, *rows[state + 1 :]])


def tree(states, keep=lambda text: True, efforts=EFFORTS):
    """Each 2-symbol machine in tree normal form that is kept, with its fate."""
    pending = ["_".join(["------"] * states)]
    while pending:
        text = pending.pop()
        machine = machine_from(text, None).machine
        found = fate(machine, efforts)
        yield text, found
        if isinstance(found, int):
            pending += filter(keep, children(text, machine, found))
