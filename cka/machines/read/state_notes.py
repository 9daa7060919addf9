"""Notes on the states of a machine block that look like mistakes."""

import re

from cka.language.spelling import Lexicon, listed, nearest
from cka.machines.model.machines import Machine
from cka.machines.model.per_machine import per_machine
from cka.search.reachability import reachable

_MOST_NAMED = 5
_MOST_COMPARED = 200
_CLOSE = 0.75


def _notes(machine: Machine) -> list[str]:
    names = machine.states
    targets: list[set[int]] = [set() for _ in names]
    for rule in machine.rules:
        targets[rule.source].add(rule.target)
    ends = [
        name
        for state, name in enumerate(names)
        if not targets[state] and state not in machine.finals and not name.lower().startswith("reject")
    ]
    lexicon = Lexicon(names)
    notes = [
        f"no rule of `{machine.name}` leaves the state `{name}`, which is not final; did you mean `{close[0]}`?"
        for name in ends[:_MOST_COMPARED]
        if (
            close := nearest(
                name, [each for each in lexicon.near(name) if _stem(each) != _stem(name)], 1, _CLOSE
            )
        )
    ][:_MOST_NAMED]
    reached = reachable([0], targets.__getitem__)
    if lost := [name for state, name in enumerate(names) if state not in reached]:
        states = f"the state{'s' if lost[1:] else ''} {listed(lost, _MOST_NAMED)}"
        notes.append(f"{states} of `{machine.name}` cannot be reached from the start")
    return notes


def _stem(name: str) -> str:
    """States that differ only in their numbers are meant to differ."""
    return re.sub("[0-9]+", "0", name)


state_notes = per_machine(_notes, most=256)
