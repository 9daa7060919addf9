"""The tape of an unrolling: a literal for each symbol of each cell.

A bit set, `maybe`, has the symbols that each cell may hold in some of the runs. A test that it settles needs no gate.
"""

from collections.abc import Callable, Sequence

from cka_encodings.circuit import FALSE, TRUE, Gates

BLANK = 0
Cell = dict[int, int]  # the literal of each symbol
Output = list[Cell]  # past the end, none is true


class Tape:
    def __init__(self, circuit: Gates, symbols: int, rows: int) -> None:
        self._circuit, self._symbols, self._rows = circuit, symbols, rows
        self.literals: dict[int, Cell] = {}  # without the cells that are surely blank

    # Cells are numbered 0, 1, 2, ... over the columns 0, -1, 1, -2, ..., so bit sets grow only as needed.
    def cell(self, column: int, row: int) -> int:
        return (2 * column if column >= 0 else -2 * column - 1) * self._rows + row

    def possible(self, maybe: int, cell: int) -> int:
        """A cell's symbols. The blank's bit is stored inverted, so that an untouched cell is 0."""
        count = self._symbols
        return (maybe >> cell * count & (1 << count) - 1) ^ 1

    def narrowed(self, maybe: int, cell: int, symbols: int) -> int:
        return maybe ^ (self.possible(maybe, cell) ^ symbols) << cell * self._symbols

    def merged(self, one: int, other: int) -> int:
        count = self._symbols
        cells = max(one.bit_length(), other.bit_length()) // count + 1
        blanks = ((1 << cells * count) - 1) // ((1 << count) - 1)
        return (one | other) & ~blanks | one & other & blanks

    def holds(self, maybe: int, cell: int, symbol: int) -> int:
        possible = self.possible(maybe, cell)
        if not possible >> symbol & 1:
            return FALSE
        return TRUE if possible == 1 << symbol else self.literals.get(cell, {BLANK: TRUE}).get(symbol, FALSE)

    def contents(self, maybe: int, column_of: Callable[[int], int], row: int) -> Cell:
        cell = self.cell(column_of(row), row)
        return {symbol: self.holds(maybe, cell, symbol) for symbol in range(self._symbols)}

    def columns(self, maybe: int) -> range:
        reach = maybe.bit_length() // (self._symbols * self._rows) // 2 + 1
        return range(-reach, reach + 1)

    def write(self, cell: int, ways: Sequence[tuple[int, Cell]]) -> None:
        """Each way has the literal that it is taken, and what the cell then holds."""
        circuit = self._circuit
        kept, symbols = -circuit.any(literal for literal, _ in ways), dict[int, list[int]]()
        for literal, contents in ways:
            for symbol, held in contents.items():
                symbols.setdefault(symbol, []).append(
                    literal if held == TRUE else circuit.all((literal, held))
                )
        old = self.literals.get(cell, {BLANK: TRUE})
        self.literals[cell] = {
            symbol: circuit.any((circuit.all((kept, old.get(symbol, FALSE))), *symbols.get(symbol, ())))
            for symbol in old | symbols
        }

    def marked_row(self, maybe: int, accepted: int) -> Output:
        """Row 1 without its outer blanks. It is meaningful only where `accepted` is true."""
        circuit = self._circuit
        cells = [self.cell(column, 0) for column in self.columns(maybe)]
        row = [{symbol: self.holds(maybe, cell, symbol) for symbol in range(self._symbols)} for cell in cells]
        marks_from = [FALSE]  # whether there is a mark at each column or beyond it, built from the right
        for cell in reversed(row):
            marks_from.append(circuit.any((marks_from[-1], -cell[BLANK])))
        marks_from.reverse()
        found: list[dict[int, list[int]]] = [{} for _ in row]
        blank_so_far = accepted if circuit.canonical else TRUE
        for first, cell in enumerate(row):
            starts = circuit.all((blank_so_far, -cell[BLANK]))
            blank_so_far = circuit.all((blank_so_far, cell[BLANK]))
            for at in range(first, len(row)) if starts != FALSE else ():
                for symbol, held in row[at].items():
                    inner = marks_from[at] if symbol == BLANK else TRUE
                    found[at - first].setdefault(symbol, []).append(circuit.all((starts, held, inner)))
        output = [{symbol: circuit.any(each) for symbol, each in cell.items()} for cell in found]
        return [cell for cell in output if any(literal != FALSE for literal in cell.values())]
