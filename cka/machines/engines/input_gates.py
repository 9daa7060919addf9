"""A finite set of inputs as one symbolic text, and what a claim may ask of it or of an output, as literals.

An expression that does not compile, such as a slice of a split or a number of over 20,000 bits, is tabulated on up to
10,000 inputs.
"""

from itertools import islice

from cka.core.expressions import Expression, gives_text
from cka.core.expressions.evaluation import value_of
from cka.machines.engines import symbolic_texts as texts
from cka.machines.engines.gates import differs, is_true, matches
from cka.machines.engines.symbolic_texts import Text
from cka.machines.model.machines import Inputs, Matching
from cka.machines.model.patterns import Pattern
from cka.machines.semantics.inputs import bit_places, candidates, classes_of, values_in
from cka.machines.semantics.outputs import Expected
from cka_encodings.circuit import TRUE, Gates, Model, TooLarge

_MOST_LISTED = 10_000  # inputs


def variable_order(inputs: Inputs) -> list[int]:
    """The places of an input and the one past its end. Bits of equal weight are together, as arithmetic needs."""
    weights = {at: bit for places in bit_places(inputs).values() for bit, at in enumerate(places)}
    bits = iter(sorted(weights, key=lambda at: (-weights[at] if inputs.highest_first else weights[at], at)))
    return [next(bits) if at in weights else at for at in range(inputs.longest + 1)]


class InputGates:
    def __init__(self, gates: Gates, inputs: Inputs) -> None:
        self._gates = gates
        self._inputs = inputs
        self._languages: dict[Matching | str, int] = {}
        self.lengths: dict[int, int] = {}
        self.cells: Text = []  # meaningful below the length
        self.text: Text = []
        self._make_input()
        self.allowed = self._passes(inputs.pattern, inputs.where)

    def _make_input(self) -> None:
        gates, inputs, goes_on = self._gates, self._inputs, TRUE
        for at, chars in enumerate(classes_of(inputs)[: inputs.lengths[-1]]):
            if at in inputs.lengths:
                ends = gates.variable(at)
                self.lengths[at], goes_on = gates.all((goes_on, ends)), gates.all((goes_on, -ends))
            cell = dict(zip(chars, gates.one_of(len(chars), at), strict=True))
            self.cells.append(cell)
            self.text.append({char: gates.all((goes_on, held)) for char, held in cell.items()})
        self.lengths[len(self.cells)] = goes_on

    def _numbers(self) -> dict[str, list[int]]:
        places_of = bit_places(self._inputs)
        return {name: [self.cells[at]["1"] for at in places] for name, places in places_of.items()}

    def _passes(
        self, pattern: Pattern | None, where: Expression | None, given: Expression | None = None
    ) -> int:
        """That the input matches the pattern and makes the expression true, if it makes `given` true."""
        gates = self._gates
        matched = TRUE if pattern is None else matches(gates, pattern, self.text)
        if where is None:
            return matched
        try:
            satisfied = is_true(gates, where, self._numbers(), self.text, min(self.lengths), given)
        except TooLarge as why:
            satisfied = gates.any(self.is_in(text) for text, value in self._values(where, why) if value)
        return gates.all((matched, satisfied))

    def _values(self, expression: Expression, why: TooLarge) -> list[tuple[str, int | str | None]]:
        """For an expression that does not compile to gates: its value on each input, if these are few."""
        inputs = self._inputs
        words = list(islice(candidates(inputs), _MOST_LISTED + 1))
        if len(words) > _MOST_LISTED:
            raise why
        return [(text, value_of(expression, values_in(text, inputs))) for text in words]

    def is_in(self, language: Matching | str) -> int:
        """That the input is in the language, or is this very text."""
        if language not in self._languages:
            if isinstance(language, str):
                self._languages[language] = -texts.differ(self._gates, self.text, texts.constant(language))
            else:
                self._languages[language] = self._passes(*language, self._inputs.where)
        return self._languages[language]

    def chosen(self, holds: Model) -> str:
        return "".join(char for cell in self.text for char, literal in cell.items() if holds(literal))

    def unexpected(self, output: Text, expected: Expected) -> int:
        """That the output is not this text, not of this pattern, or not this expression's value."""
        if isinstance(expected, str):
            return texts.differ(self._gates, output, texts.constant(expected))
        if isinstance(expected, Pattern):
            return -matches(self._gates, expected, output)
        return self._other_value(expected, output)

    def _other_value(self, expression: Expression, output: Text) -> int:
        gates = self._gates
        bits = texts.bits_of(gates, output, self._inputs.highest_first)

        def is_not(value: int | str | None) -> int:
            if isinstance(value, str):
                return texts.differ(gates, output, texts.constant(value))
            if value is None or value < 0 or value.bit_length() > len(bits):
                return TRUE
            return gates.any(-bit if value >> at & 1 else bit for at, bit in enumerate(bits))

        try:
            wrong = differs(
                gates,
                expression,
                self._numbers(),
                self.text,
                output,
                bits,
                min(self.lengths),
                self._inputs.where,
            )
        except TooLarge as why:
            listed = self._values(expression, why)
            wrong = gates.any(gates.all((self.is_in(text), is_not(value))) for text, value in listed)
        if gives_text(expression):
            return wrong
        return gates.any(
            [wrong, *(held for cell in output for char, held in cell.items() if char not in ("0", "1"))]
        )
