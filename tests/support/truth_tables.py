"""Gates whose literals are truth tables, so that one compilation is tried on all the rows of a table of inputs."""

from functools import reduce
from itertools import product
from operator import and_

from cka_encodings.circuit import FALSE, TRUE


def words_up_to(length, alphabet):
    return ["".join(word) for each in range(length + 1) for word in product(alphabet, repeat=each)]


class TruthTables:
    """A table is a number with a bit for each row. Only constants fold, so every other gate is exercised."""

    def __init__(self, rows):
        self._rows = rows
        self._tables = {TRUE: -1, FALSE: 0}

    def _literal(self, table):
        literal = len(self._tables) // 2 + 1
        self._tables[literal], self._tables[-literal] = table, ~table
        return literal

    def all(self, literals):
        inputs = set(literals) - {TRUE}
        if any(-literal in inputs for literal in inputs) or FALSE in inputs:
            return FALSE
        if len(inputs) < 2:
            return inputs.pop() if inputs else TRUE
        return self._literal(reduce(and_, map(self._tables.get, inputs)))

    def any(self, literals):
        return -self.all([-literal for literal in literals])

    def differ(self, one, other):
        return self.any((self.all((one, -other)), self.all((-one, other))))

    def column(self, truths):
        return self._literal(sum(1 << row for row, true in enumerate(truths) if true))

    def number(self, values):
        return [self.column(value >> at & 1 for value in values) for at in range(max(values).bit_length())]

    def text(self, words):
        chars, longest = sorted(set("".join(words))), max(map(len, words))
        return [
            {char: self.column(word[at : at + 1] == char for word in words) for char in chars}
            for at in range(longest)
        ]

    def rows(self, literal):
        return [bool(self._tables[literal] >> row & 1) for row in range(self._rows)]
