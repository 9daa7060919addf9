"""A finite over-approximation of a machine on a set of inputs, without its tape.

A *control* is a state, the input head's position and a monitor's state. The graph has a move for everything
that any run can do from a control on a column, and may have more: the next input symbol is any that its
position allows, and an erasing rule may both move and stay. So a proof that no path of this graph does something
holds for nondeterministic machines, unread input and `eps` alike.
"""

from collections.abc import Iterator
from typing import NamedTuple

from cka.core.fuel import Fuel
from cka.machines.model.machines import BLANK, Inputs, Machine
from cka.machines.semantics.inputs import classes_of
from cka.machines.semantics.program import one_column_program
from cka.machines.semantics.runs import Target

_ENDED = -1


class Control(NamedTuple):
    state: int
    position: int
    watched: int


class Edge(NamedTuple):
    target: int  # a control's number
    column: int  # what is left under the head
    move: int


class ControlGraph:
    """Control 0 is the start. `edges` has every pair of a control and a column, and `bad` those of the target."""

    def __init__(self, machine: Machine, inputs: Inputs, target: Target, fuel: Fuel) -> None:
        self.program = one_column_program(machine)
        self._target = target
        fuel.burn(inputs.longest)
        self._classes = [self.program.symbols_of(each) for each in classes_of(inputs)]
        self.shortest = inputs.lengths.start
        self.length = len(self._classes) if machine.classical else 0  # the columns that start with a symbol
        self.controls = [Control(0, _ENDED if machine.classical else 0, 0)]
        self._numbers = {self.controls[0]: 0}
        self.columns = list(
            dict.fromkeys([BLANK, *(c for at in range(self.length) for c in self.initial(at))])
        )
        self.edges: dict[tuple[int, int], list[Edge]] = {}
        self.bad: set[tuple[int, int]] = set()
        pending = [(0, column) for column in self.columns]
        for pair in pending:
            controls, columns = len(self.controls), len(self.columns)
            self.edges[pair] = list(dict.fromkeys(self._edges(*pair)))
            self.columns += {
                edge.column: None for edge in self.edges[pair] if edge.column not in self.columns
            }
            new = [(old, column) for column in self.columns[columns:] for old in range(controls)]
            new += [
                (number, column) for number in range(controls, len(self.controls)) for column in self.columns
            ]
            fuel.burn(len(new))
            pending += new

    def _symbols(self, position: int) -> tuple[int, ...]:
        if not 0 <= position < len(self._classes):
            return (BLANK,)
        if position >= self.shortest:
            return (*self._classes[position], BLANK)
        return self._classes[position]

    def initial(self, place: int) -> tuple[int, ...]:
        """The columns that the planar tape may start with at this place."""
        return self._symbols(place) if self.length else (BLANK,)

    def _edges(self, number: int, column: int) -> Iterator[Edge]:
        state, position, watched = self.controls[number]
        for symbol in self._symbols(position):
            options = self.program.options(state, column, symbol)
            if self._target.is_hit(self.program.end(state, options), state, watched):
                self.bad.add((number, column))
            for at, after in options.items():
                rule = self.program.machine.rules[at]
                if (seen := self._target.after(watched, rule.label)) is None:
                    continue
                following = position if rule.kind != "read" else _ENDED if symbol == BLANK else position + 1
                control = Control(rule.target, following, seen)
                if control not in self._numbers:
                    self._numbers[control] = len(self.controls)
                    self.controls.append(control)
                yield Edge(self._numbers[control], after, rule.move)
                if rule.erases:
                    yield Edge(self._numbers[control], after, 0)
