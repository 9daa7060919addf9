"""The runs of a system up to a bound, as SMT-LIB commands.

`Moves` fires one rule at a time. In `Steps`, a step goes through all the rules in order, and fires any of them, each on
the state that the one before left. So every unrolled run is a real one, and one step can fire any rules that do not
conflict, and also a chain of rules that enable each other.

Two rules conflict if one writes a cell that the other reads or writes. If they do not, they may swap places in a run,
and its last state stays the same. So a rule need only fire if it, or one that conflicts with it, has fired since its
turn in the step before: else it could have fired then. Every reachable state is thus the *last* state of such a run,
with no more steps than it needs moves. That is why a goal is tested in last states only, whichever cells it reads.
After an empty step nothing can fire, so if step k must be empty, k - 1 steps reach every reachable state.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

from cka_encodings.bounded.encoding import Encoding
from cka_encodings.bounded.execution import Execution
from cka_encodings.bounded.text import all_of, any_of, asserted, declared, implies, instance


class Firing(NamedTuple):
    """The names of a rule's flag, and of the cells that it may change, as they are afterwards."""

    rule: int
    flag: str
    changes: dict[int, str]


class Unrolling(ABC):
    def __init__(self, encoding: Encoding) -> None:
        self.encoding = encoding
        self.states = [encoding.state(0)]
        self.firings: list[list[Firing]] = []

    @property
    def depth(self) -> int:
        return len(self.firings)

    def begin(self, template: str) -> str:
        return declared(self.states[0], self.encoding.sort.name) + asserted(
            instance(template, self.states[0])
        )

    @abstractmethod
    def extend(self) -> str:
        """The commands for one more step."""

    @abstractmethod
    def fired(self, step: int, flags: list[bool]) -> list[Firing]:
        """What happens in a step, given the values of its flags."""


class Moves(Unrolling):
    def extend(self) -> str:
        encoding, step = self.encoding, self.depth + 1
        source, target, choices = self.states[-1], encoding.state(step), encoding.choices(step)
        flags = [f"fires{rule}_{step}" for rule in range(len(encoding.rules))]
        changes = dict(enumerate(target))
        self.states.append(target)
        self.firings.append([Firing(rule, flag, changes) for rule, flag in enumerate(flags)])
        moves = (instance(move, source, choices) for move in encoding.moves(target))
        return (
            declared([*target, *choices], encoding.sort.name)
            + declared(flags, "Bool")
            + asserted(any_of(flags), *map(implies, flags, moves), instance(encoding.in_range, target))
        )

    def fired(self, step: int, flags: list[bool]) -> list[Firing]:
        """Each rule whose flag is set accounts for the whole move."""
        return [self.firings[step][flags.index(True)]]


class Steps(Unrolling):
    def __init__(self, encoding: Encoding) -> None:
        super().__init__(encoding)
        self._conflicts = [
            [at for at, other in enumerate(encoding.rules) if other is rule or _conflict(rule, other)]
            for rule in encoding.rules
        ]

    def extend(self) -> str:
        encoding, step = self.encoding, self.depth + 1
        state, choices = list(self.states[-1]), encoding.choices(step)
        commands = [declared(choices, encoding.sort.name)]
        firings = []
        for number, rule in enumerate(encoding.rules):
            flag = f"fires{number}_{step}"
            changes = {cell: f"x{cell}_{step}_{number}" for cell in rule.writes}
            updates = [f"(= {changes[at]} (ite {flag} {new.term} s{at}))" for at, new in rule.writes.items()]
            effect = instance(rule.closed(all_of([implies(flag, rule.running), *updates])), state, choices)
            commands += (
                declared([flag], "Bool"),
                declared(changes.values(), encoding.sort.name),
                asserted(effect),
            )
            if step > 1:
                since = (f"fires{at}_{step if at < number else step - 1}" for at in self._conflicts[number])
                commands.append(asserted(implies(flag, any_of(since))))
            for cell, name in changes.items():
                state[cell] = name
            firings.append(Firing(number, flag, changes))
        self.states.append(state)
        self.firings.append(firings)
        return "".join(commands) + asserted(instance(encoding.in_range, state))

    def fired(self, step: int, flags: list[bool]) -> list[Firing]:
        return [firing for firing, is_set in zip(self.firings[step], flags, strict=True) if is_set]

    def last_step_fires(self) -> str:
        return any_of(firing.flag for firing in self.firings[-1])


def _conflict(one: Execution, other: Execution) -> bool:
    return any(at in other.reads or at in other.writes for at in one.writes) or not one.reads.isdisjoint(
        other.writes
    )
