"""Busy beaver machines: settling one, and enumerating them in tree normal form."""

import re
from itertools import product
from string import ascii_uppercase

from cka.language.given_machine import machine_from
from cka.machines.checking import settle_machine
from cka.model.claims import Options
from cka.model.machines import Inputs, MachineClaim, NeverHalts, Path
from cka.model.outcomes import Refuted
from cka.semantics.interpreter import final_run


class _Enough(Exception):
    pass


def halts(text, rounds=7):
    """The outcome of `never halts`, or None if so many rounds of deepening do not settle it."""
    bounds = set()

    def notify(provisional):
        bounds.update(re.findall(r"not settled within (\S+)", provisional.message))
        if len(bounds) >= rounds:
            raise _Enough

    claim = MachineClaim(machine_from(text, None).machine, NeverHalts(), Inputs(), None)
    try:
        return settle_machine(claim, "cka", Options(), notify, lambda term: term)
    except _Enough:
        return None


def children(text, steps):
    """The ways to define the missing transition that this machine halts on, keeping one missing."""
    machine = machine_from(text, None).machine
    run = final_run(machine, Path("", steps - 1))
    rows = text.split("_")
    state, at = ascii_uppercase.index(machine.states[run.state]), 3 * run.column(run.head)
    used = max(ascii_uppercase.index(char) for char in "A" + text if char in "ABCDEF")
    if text.count("---") > 1:
        for cell in product("01", "R" if steps == 1 else "LR", ascii_uppercase[: min(used + 2, len(rows))]):
            row = rows[state][:at] + "".join(cell) + rows[state][at + 3 :]
            yield "_".join([*rows[:state], row, *rows[state + 1 :]])


def tree(states, keep=lambda text: True, rounds=7):
    """Each 2-symbol machine in tree normal form that is kept, with its outcome."""
    pending = ["_".join(["------"] * states)]
    while pending:
        text = pending.pop()
        outcome = halts(text, rounds)
        yield text, outcome
        if isinstance(outcome, Refuted):
            pending += filter(keep, children(text, outcome.witness.record.steps))
