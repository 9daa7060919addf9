"""A transformer on one length as an ordinary step machine, which never leaves its first column.

The machine reads each symbol into its last row and codes it in binary, works out the transformer's gates level by level,
and decodes the output through the last row. Its states form no cycle, so it always halts. On an input of another
length it is stuck before the first gate.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product

from cka.core.errors import InputError
from cka.core.expressions.evaluation import TooBig
from cka.core.terms import action
from cka.language.source import MAX_FILE_BYTES
from cka.machines.model.gate_steps import GateSteps, gate_steps
from cka.machines.model.machines import BLANK, Machine, Rule, Word
from cka.machines.model.printing import block_text
from cka.machines.read.rules import MOST_ROWS
from cka.machines.transformers.lowering.gates import lowered
from cka.machines.transformers.model import Transformer
from cka_encodings.circuit import FALSE, TRUE, Circuit, TooLarge

_ENCODE, _DECODE = action("encode"), action("decode")
_MOST_FAN_IN = 32  # so that its expression reads back
_MOST_GATES = 500_000  # each prints as about 40 bytes, so more would hardly fit in a file
# A state's rules, each with its target, or None for the next state.
_Transitions = list[tuple[Rule, str | None]]


def as_machine(transformer: Transformer, length: int) -> Machine:
    """A fault ends in the state `fault`. Raises `InputError` if the machine's block would not read back."""
    if length < 1:
        raise InputError("a transformer has no position on the empty input; give a length of 1 or more")
    try:
        _require(length <= MOST_ROWS, f"its input is over the limit of {MOST_ROWS:,} symbols")
        machine = _Conversion(transformer, length).machine()
        _require(machine.rows <= MOST_ROWS, f"it is over the limit of {MOST_ROWS:,} rows")
        size = sum(len(line.encode()) + 1 for line in block_text(machine))
        _require(size <= MAX_FILE_BYTES, f"it is over the limit of {MAX_FILE_BYTES >> 20} MB for a file")
    except (TooLarge, TooBig) as why:
        problem = f"`{transformer.name}` is too large as a machine for length {length:,}"
        raise InputError(f"{problem}: {str(why).partition(';')[0]}; try a shorter length") from None
    return machine


def _require(holds: bool, problem: str) -> None:
    if not holds:
        raise TooLarge(problem)


def _codes(symbols: Sequence[str]) -> dict[str, tuple[int, ...]]:
    return dict(zip(symbols, product((0, 1), repeat=_width(symbols)), strict=False))


def _width(symbols: Sequence[str]) -> int:
    return max(0, len(symbols) - 1).bit_length()


class _NarrowCircuit(Circuit):
    """A wide conjunction is a tree of gates."""

    def all(self, literals: Iterable[int]) -> int:
        inputs = sorted(set(literals))
        while len(inputs) > _MOST_FAN_IN:
            inputs = [*inputs[_MOST_FAN_IN:], super().all(inputs[:_MOST_FAN_IN])]
        return super().all(inputs)

    def steps(self, inputs: Sequence[int], outputs: Sequence[int], bits: Word) -> GateSteps:
        """Of the gates that the outputs need."""

        def renamed(literal: int) -> int:
            return {FALSE: 0, TRUE: 1}.get(literal, 2 * abs(literal) + (literal < 0))

        needed = self.cone(self._add(tuple(outputs)), inputs)[:-1]
        gates = {gate: tuple(map(renamed, self._gates[gate])) for gate in needed}
        return gate_steps(inputs, gates, list(map(renamed, outputs)), bits)


class _Conversion:
    def __init__(self, transformer: Transformer, length: int) -> None:
        self._transformer, self._length = transformer, length
        circuit, alphabet = _NarrowCircuit(most_gates=_MOST_GATES), transformer.alphabet
        inputs = [[circuit.variable() for _ in range(_width(alphabet))] for _ in range(length)]
        text = [
            {
                char: circuit.all(bit if one else -bit for bit, one in zip(bits, code, strict=True))
                for char, code in _codes(alphabet).items()
            }
            for bits in inputs
        ]
        self._lowered = lowered(circuit, transformer, text)
        self._output = [_coded(circuit, cell) for cell in self._lowered.output]
        written = [char for codes, _ in self._output for char in codes]
        symbols = dict.fromkeys([*alphabet, "0", "1", *sorted(written)])
        self._symbols = {char: number for number, char in enumerate(symbols, 1)}
        self._bits = self._symbols["0"], self._symbols["1"]
        tested = [
            self._lowered.faults,
            self._lowered.accepts,
            *(bit for _, bits in self._output for bit in bits),
        ]
        tested = [literal for literal in tested if literal not in (TRUE, FALSE)]
        self._steps = circuit.steps([bit for bits in inputs for bit in bits], tested, self._bits)
        self._row_of = dict(zip(tested, self._steps.outputs, strict=True))

    def machine(self) -> Machine:
        transitions = dict(self._states())
        states = {name: number for number, name in enumerate([*transitions, "accept"])}
        rules = tuple(
            rule._replace(
                source=source, target=states.setdefault(target, len(states)) if target else source + 1
            )
            for source, leaving in enumerate(transitions.values())
            for rule, target in leaving
        )
        name, alphabet, _ = self._transformer
        letters, rows = tuple(range(1, len(alphabet) + 1)), self._steps.rows + 1
        return Machine(
            name, tuple(states), (len(transitions),), ("_", *self._symbols), letters, rows, False, rules
        )

    def _states(self) -> Iterator[tuple[str, _Transitions]]:
        alphabet, last = self._transformer.alphabet, self._steps.rows
        width, letters = _width(alphabet), tuple(range(1, len(alphabet) + 1))
        for at in range(self._length):
            yield f"get_{at}", [(Rule(0, 0, "read", row=last, inputs=letters), None)]
            if width:
                yield (
                    f"encode_{at}",
                    [(self._encoding(at * width, *each), None) for each in _codes(alphabet).items()],
                )
        yield "end_of_input", [(Rule(0, 0, "read", row=last, inputs=(BLANK,)), None)]
        for name, rule in self._steps.rules.items():
            yield name, [(rule, None)]
        if self._lowered.faults != FALSE:
            yield "check", self._branch(self._lowered.faults, "fault")
        for at, (codes, bits) in enumerate(self._output):
            decodings = [
                rule._replace(changes=((last, self._symbols[char]),), label=_DECODE)
                for char, code in codes.items()
                for rule in self._testing(bits, code)
            ]
            yield f"decode_{at}", [(rule, None) for rule in decodings]
            yield f"put_{at}", [(Rule(0, 0, "write", row=last), None)]
        yield "decide", self._branch(self._lowered.accepts, "reject", 0)

    def _encoding(self, first_row: int, char: str, code: Sequence[int]) -> Rule:
        changes = tuple((row, self._bits[bit]) for row, bit in enumerate(code, first_row))
        return Rule(0, 0, "do", ((self._steps.rows, (self._symbols[char],)),), changes, label=_ENCODE)

    def _branch(self, literal: int, end: str, value: int = 1) -> _Transitions:
        """To the state `end` if the literal has this value, and else to the next state."""
        ways = {1 - value: None, value: end}
        return [(rule, target) for bit, target in ways.items() for rule in self._testing([literal], [bit])]

    def _testing(self, literals: Sequence[int], values: Sequence[int]) -> list[Rule]:
        """The rule that is enabled if the literals have these values; none if they plainly cannot."""
        wanted = {TRUE: 1, FALSE: 0}
        if any(wanted.setdefault(literal, bit) != bit for literal, bit in zip(literals, values, strict=True)):
            return []
        rows = {
            self._row_of[literal]: (self._bits[bit],)
            for literal, bit in wanted.items()
            if literal in self._row_of
        }
        return [Rule(0, 0, "do", tuple(sorted(rows.items())))]


def _coded(circuit: Circuit, cell: Mapping[str, int]) -> tuple[dict[str, tuple[int, ...]], list[int]]:
    """A code for each symbol that the cell may hold, and the literal of each bit."""
    possible = sorted(char for char, literal in cell.items() if literal != FALSE)
    codes = _codes(possible)
    return codes, [
        circuit.any(cell[char] for char in possible if codes[char][at]) for at in range(_width(possible))
    ]
