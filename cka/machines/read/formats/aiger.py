"""Combinational circuits in AIGER, as text (`aag`) and in binary (`aig`).

After the header come the inputs, the outputs and the gates. The binary form numbers the inputs and the gates in
order, so it leaves out the inputs, and gives each gate as two differences. Nothing is made ready for what the header
promises: it only says how far to read.
"""

import re
from graphlib import CycleError, TopologicalSorter

from cka.language.source import BinarySource, Source, SourceError
from cka.machines.read.formats.circuits import ImportedCircuit

_MOST_SIGNALS = 500_000  # inputs, outputs and gates together
_MOST_BYTES_A_NUMBER = 5
_NUMBER = re.compile(r"[0-9]{1,18}")
_SYMBOL = re.compile(r"([io])([0-9]{1,18})[ \t](.*)")
_PROPERTIES = ("bad-state properties", "invariant constraints", "justice properties", "fairness constraints")


def read_aiger(source: Source) -> ImportedCircuit:
    return _Reader(source).circuit()


class _Reader:
    def __init__(self, source: Source) -> None:
        self._imported = ImportedCircuit(source)
        self._text = source.text
        self._is_binary = self._text.startswith("aig")
        self._at = len("aag")
        self._largest = 0  # variable
        self._defined = {0: 0}  # where each variable is; the first is the constant
        self._used: dict[int, int] = {}  # where each variable first is

    def circuit(self) -> ImportedCircuit:
        imported = self._imported
        inputs, outputs, gates = self._header()
        for n in range(1, inputs + 1):
            literal, at = (2 * n, 0) if self._is_binary else self._literals(1, f"input {n} of {inputs}")[0]
            imported.inputs.append(self._define(literal, at))
        for n in range(1, outputs + 1):
            imported.outputs.append(self._use(*self._literals(1, f"output {n} of {outputs}")[0]))
        for n in range(1, gates + 1):
            what = f"gate {n} of {gates}"
            own, left, right = (
                self._packed(2 * (inputs + n), what) if self._is_binary else self._literals(3, what)
            )
            imported.gates[self._define(*own)] = self._use(*left), self._use(*right)
        if self._at > len(self._text):
            imported.note(
                len(self._text), "the last line has no line end; check that the file is not cut off"
            )
        self._read_names({"i": inputs, "o": outputs})
        for variable, at in self._used.items():
            if variable not in self._defined:
                raise SourceError(at, f"no input or gate defines the literal {2 * variable}, or its negation")
        if not self._is_binary:
            self._order_gates()
        return imported

    def _line(self) -> tuple[str, int]:
        start, end = self._at, self._text.find("\n", self._at)
        self._at = (len(self._text) if end < 0 else end) + 1
        return self._text[start : self._at - 1], start

    def _numbers(self, what: str) -> list[tuple[int, int]]:
        """Those of the next line, each with its offset."""
        line, start = self._line()
        numbers = []
        for word in re.finditer(r"\S+", line):
            if not _NUMBER.fullmatch(word[0]):
                raise SourceError(
                    start + word.start(), f"expected a whole number of at most 18 digits in {what}"
                )
            numbers.append((int(word[0]), start + word.start()))
        return numbers

    def _header(self) -> tuple[int, int, int]:
        """The numbers of inputs, outputs and gates."""
        numbers = self._numbers("the AIGER header")
        if self._is_binary and (
            not isinstance(self._imported.source, BinarySource) or "\r" in self._text[: self._at]
        ):
            raise SourceError(
                0, "this binary AIGER file was saved as text, which damages it; copy it again unchanged"
            )
        if not 5 <= len(numbers) <= 5 + len(_PROPERTIES):
            raise SourceError(
                0, "an AIGER header has five numbers: variables, inputs, latches, outputs and gates"
            )
        for kind, (count, at) in zip(("latches", *_PROPERTIES), (numbers[2], *numbers[5:]), strict=False):
            if count:
                raise SourceError(
                    at, f"this circuit has {kind}, which are not supported; it must be combinational"
                )
        self._largest, inputs, _, outputs, gates = (count for count, _ in numbers[:5])
        if inputs + outputs + gates > _MOST_SIGNALS:
            promised = f"{inputs:,} inputs, {outputs:,} outputs and {gates:,} gates"
            _, at = max(numbers[1:])
            raise SourceError(
                at, f"the header promises {promised}, over the limit of {_MOST_SIGNALS:,} in all"
            )
        if self._largest < inputs + gates:
            problem = (
                f"the header has {self._largest} variables, but its inputs and gates need {inputs + gates}"
            )
            raise SourceError(numbers[0][1], problem)
        return inputs, outputs, gates

    def _expect_more(self, what: str) -> None:
        if self._at >= len(self._text):
            raise SourceError(
                len(self._text), f"the file is cut off at {what}, or its header promises too many"
            )

    def _literals(self, count: int, what: str) -> list[tuple[int, int]]:
        self._expect_more(what)
        start, literals = self._at, self._numbers(what)
        if len(literals) != count:
            wanted = "one literal" if count == 1 else "three literals"
            raise SourceError(
                start, f"expected {what}, which is a line of {wanted}; this one has {len(literals)}"
            )
        for literal, at in literals:
            if literal // 2 > self._largest:
                raise SourceError(at, f"the header allows no literal above {2 * self._largest + 1}")
        return literals

    def _packed(self, own: int, what: str) -> list[tuple[int, int]]:
        start = self._at
        left = own - self._difference(what)
        right = left - self._difference(what)
        if left == own or right < 0:
            raise SourceError(start, f"{what} is damaged: it does not take two earlier signals")
        return [(own, start), (left, start), (right, start)]

    def _difference(self, what: str) -> int:
        """Seven bits to a byte, lowest first. The eighth says that more follow."""
        number = 0
        for place in range(_MOST_BYTES_A_NUMBER):
            self._expect_more(what)
            more, bits = divmod(ord(self._text[self._at]), 128)
            self._at += 1
            number |= bits << 7 * place
            if not more:
                return number
        raise SourceError(self._at - _MOST_BYTES_A_NUMBER, f"{what} is damaged: this number is too long")

    def _define(self, literal: int, at: int) -> int:
        if literal % 2 or not literal:
            raise SourceError(at, "the literal of an input or a gate is even, and 2 or more")
        if literal // 2 in self._defined:
            first = self._imported.source.line(self._defined[literal // 2])
            raise SourceError(at, f"the literal {literal} is already defined on line {first}")
        self._defined[literal // 2] = at
        return literal // 2

    def _use(self, literal: int, at: int) -> int:
        self._used.setdefault(literal // 2, at)
        return literal

    def _read_names(self, counts: dict[str, int]) -> None:
        """The symbol table, up to the comments. Anything else here means that the header promised too little."""
        while self._at < len(self._text):
            line, start = self._line()
            symbol = _SYMBOL.fullmatch(line)
            if line.startswith("c"):
                return
            if symbol and int(symbol[2]) >= counts[symbol[1]]:
                raise SourceError(start, f"there is no `{symbol[1]}{symbol[2]}` to name; they count from 0")
            if symbol and (name := symbol[3].strip(" \t\r\x1a")):
                self._imported.names[symbol[1], int(symbol[2])] = name
            if not symbol and line.strip(" \t\x1a"):
                expected = "expected a name such as `i0 carry`, or `c` before comments"
                raise SourceError(start, f"{expected}; all that the header promises has been read")

    def _order_gates(self) -> None:
        gates = self._imported.gates
        order = TopologicalSorter({gate: (left // 2, right // 2) for gate, (left, right) in gates.items()})
        try:
            self._imported.gates = {gate: gates[gate] for gate in order.static_order() if gate in gates}
        except CycleError as error:
            gate = error.args[1][0]
            raise SourceError(
                self._defined[gate], f"gate {2 * gate} is on a cycle: it depends on itself"
            ) from None
