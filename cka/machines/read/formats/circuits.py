"""A circuit of AND gates as a step machine, which never leaves its first column.

It reads the inputs into rows, works out each level of gates in one step, and writes the outputs. A circuit without
gates but with a constant or inverted output takes one `wire` action to set its outputs.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from cka.machines.model.gate_steps import gate_steps
from cka.machines.model.machines import Machine, Rule
from cka.machines.read.formats.imported import ImportedMachine


@dataclass
class ImportedCircuit(ImportedMachine):
    """A literal is twice a variable, plus one if it is inverted. Variable 0 is the constant 0."""

    inputs: list[int] = field(default_factory=list)  # variables
    outputs: list[int] = field(default_factory=list)  # literals
    gates: dict[int, tuple[int, int]] = field(default_factory=dict)  # by variable, each after those it takes
    names: dict[tuple[str, int], str] = field(default_factory=dict)  # of ports, by `i` or `o` and position

    def wrong_length(self, length: int) -> str | None:
        """What is wrong with an input of this length, if anything."""
        if length == len(self.inputs):
            return None
        return (
            f"this circuit takes inputs of length {len(self.inputs):,}, but is given one of length {length:,}"
        )

    def machine(self, name: str, alphabet: Sequence[str] | None = None, more: Iterable[str] = ()) -> Machine:
        letters = list(dict.fromkeys("01" if alphabet is None else alphabet))
        symbols = list(dict.fromkeys([*letters, "0", "1", *more]))
        bits = tuple(symbols.index(bit) + 1 for bit in "01")
        levels, either = gate_steps(self.inputs, self.gates, self.outputs, bits), tuple(sorted(bits))
        steps = {
            **{
                f"get_{row + 1}": Rule(0, 0, "read", row=row, inputs=either)
                for row in range(len(self.inputs))
            },
            **levels.rules,
            **{f"put_{n}": Rule(0, 0, "write", row=row) for n, row in enumerate(levels.outputs, 1)},
        }
        return Machine(
            name=name,
            states=(*steps, "done"),
            finals=(len(steps),),
            symbols=("_", *symbols),
            alphabet=tuple(range(1, len(letters) + 1)),
            rows=max(1, levels.rows),
            classical=False,
            rules=tuple(rule._replace(source=n, target=n + 1) for n, rule in enumerate(steps.values())),
        )
