"""An imported machine may have rules that leave a final state, which a block may not."""

from collections.abc import Iterator
from itertools import count

from cka.machines.model.machines import Machine, Rule, Word

_Columns = tuple[Word, ...]  # all those with one of these symbols in each row


def with_halting_finals(machine: Machine) -> Machine:
    """Where no rule of such a state is enabled, one more step leads to a new final state."""
    leaving: dict[int, list[Rule]] = {state: [] for state in machine.finals}
    for rule in machine.rules:
        if rule.source in leaving:
            leaving[rule.source].append(rule)
    if not any(leaving.values()):
        return machine
    end, moves = len(machine.states), (0,) * machine.rows if machine.independent else ()
    name = next(name for n in count() if (name := f"accepted_{n}" if n else "accepted") not in machine.states)
    last_steps = (
        Rule(state, end, "do", tuple(enumerate(columns)), moves=moves)
        for state, rules in leaving.items()
        if rules
        for columns in _unmatched(machine, rules)
    )
    return machine._replace(
        states=(*machine.states, name),
        finals=(*(state for state, rules in leaving.items() if not rules), end),
        rules=(*machine.rules, *last_steps),
    )


def _unmatched(machine: Machine, rules: list[Rule]) -> list[_Columns]:
    remaining = [(tuple(range(len(machine.symbols))),) * machine.rows]
    for rule in rules:
        remaining = [part for columns in remaining for part in _disabling(rule, columns)]
    return remaining


def _disabling(rule: Rule, columns: _Columns) -> Iterator[_Columns]:
    """Those of the columns on which the rule is not enabled, split by the first test that fails."""
    rows = list(columns)
    for row, allowed in rule.tests:
        if others := tuple(symbol for symbol in rows[row] if symbol not in allowed):
            yield (*rows[:row], others, *rows[row + 1 :])
        rows[row] = tuple(symbol for symbol in rows[row] if symbol in allowed)
        if not rows[row]:
            return
