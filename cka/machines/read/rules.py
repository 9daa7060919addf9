"""The rules of a `machine` block."""

from collections.abc import Sequence

from cka.core.boolean import is_literal
from cka.core.limits import MAX_SUBTERMS
from cka.core.terms import ONE, Term, actions, flat
from cka.language import syntax
from cka.language.elaboration.terms import TermReader
from cka.language.elaboration.words import number
from cka.language.source import SourceError
from cka.machines.model.machines import ANY, BLANK, Bit, Copy, Rule, Value, Word
from cka.machines.read.row_formulas import read_row_formula

MOST_ROWS = 10_000
_MOVES = {"L": -1, "S": 0, "R": 1}
_Content = syntax.Word | syntax.SymbolSet


def is_special(word: syntax.Word) -> bool:
    return not isinstance(word, syntax.String) and word.text in ("_", "eps", "*")


class RuleReader:
    def __init__(
        self, rows: int, classical: bool, independent: bool, symbols: Sequence[str], terms: TermReader
    ) -> None:
        self._rows = rows
        self._classical = classical
        self._independent = independent
        self._symbols = {text: number for number, text in enumerate(symbols, 1)}
        self._terms = terms
        self._labels: set[Term] = set()
        self._label_sizes = 0

    def do(self, source: int, target: int, written: syntax.Do) -> Rule:
        label = self._label(written.label)
        reads, writes = self._column(written.reads), self._column(written.writes)
        tests = {row: allowed for row, cell in reads.items() if (allowed := self._allowed(cell)) is not None}
        changes = {}
        for row, cell in writes.items():
            value = self._value(cell)
            if isinstance(value, Bit):
                self._test_for_bits(value, tests, cell)
            if value in (ANY, Copy(row)):
                continue
            if label is ONE and tests.get(row) != (value,):
                raise SourceError(
                    cell.start, "`do 1` must not change the tape; write `*` here, or name an action"
                )
            changes[row] = value
        erases = len(writes) == self._rows and all(map(_is_eps, writes.values()))
        in_order = tuple(sorted(tests.items())), tuple(sorted(changes.items()))
        moves = self._moves(written)
        for cell in filter(_is_eps, writes.values()) if self._independent else ():
            raise SourceError(cell.start, "`eps` needs one column of heads; write the blank `_` instead")
        rule = Rule(source, target, "do", *in_order, moves[0], erases, label)
        return rule._replace(moves=moves) if len(moves) > 1 else rule

    def _moves(self, written: syntax.Do) -> tuple[int, ...]:
        """One for each head that moves by itself."""
        if isinstance(written.move, list) and not self._independent:
            raise SourceError(written.start, "a move for each row needs the header `heads: independent`")
        names = written.move if isinstance(written.move, list) else [written.move]
        if self._independent and len(names) != self._rows:
            message = (
                f"with independent heads and `rows: {self._rows}`, give a move for each row, as in `[R,S]`"
            )
            raise SourceError(names[0].start if names else written.start, message)
        for name in names:
            if name.text not in _MOVES:
                raise SourceError(name.start, "a move is `L`, `R` or `S`")
        return tuple(_MOVES[name.text] for name in names)

    def transfer(self, source: int, target: int, written: syntax.Transfer) -> Rule:
        if self._classical:
            message = f"a classical machine has no `{written.verb}`; its input and output are on row 1"
            raise SourceError(written.start, message)
        allowed, row = self._allowed(written.symbol), self._row(written.row)
        if written.verb == "read":
            return Rule(source, target, "read", row=row, inputs=allowed)
        is_negated = isinstance(written.symbol, syntax.SymbolSet) and written.symbol.negated
        if allowed is not None and BLANK in allowed and not is_negated:
            raise SourceError(
                written.symbol.start, "a blank cannot be output; `write *` takes any other symbol"
            )
        return Rule(source, target, "write", () if allowed is None else ((row, allowed),), row=row)

    def _label(self, written: syntax.Term) -> Term:
        """A label is kept as the list of its actions, which a few `let`s can make enormous."""
        label = self._terms.label(written)
        if label not in self._labels:
            self._labels.add(label)
            self._label_sizes += label.size
            if any(map(is_literal, actions(label))):
                raise SourceError(written.start, "a machine performs only actions, and this is a test")
        if self._label_sizes > MAX_SUBTERMS:
            message = f"written out, this machine's labels are over the limit of {MAX_SUBTERMS:,} subterms"
            raise SourceError(written.start, message)
        return flat(label)

    def _row(self, written: syntax.Number) -> int:
        return self._existing(number(written, "this row", MOST_ROWS) - 1, written)

    def _existing(self, row: int, place: syntax.Node) -> int:
        if not 0 <= row < self._rows:
            raise SourceError(place.start, f"there is no row {row + 1}; rows count from 1 to {self._rows}")
        return row

    def _column(self, cells: Sequence[syntax.Cell]) -> dict[int, _Content]:
        """What is written for each row. A column by row leaves out those that are `*`."""
        plain = [cell for cell in cells if not isinstance(cell, syntax.AtRow)]
        if plain and len(plain) < len(cells):
            raise SourceError(
                plain[0].start, "give every cell of this column its row, as in `[1: a, 3: b]`, or none"
            )
        if plain and len(plain) != self._rows:
            message = f"this column has height {len(plain)}, but the machine has `rows: {self._rows}`"
            raise SourceError(plain[0].start, message)
        column: dict[int, _Content] = dict(enumerate(plain))
        for cell in cells:
            if isinstance(cell, syntax.AtRow):
                if (row := self._row(cell.row)) in column:
                    raise SourceError(cell.start, f"this column names row {row + 1} twice; keep one")
                column[row] = cell.cell
        return column

    def _allowed(self, cell: _Content) -> Word | None:
        """The symbols that a cell reads, or None for all."""
        if isinstance(cell, syntax.RowFormula):
            raise SourceError(
                cell.start, "`row(…)` can only be written; what a rule reads is symbols, as in `0|1`"
            )
        if isinstance(cell, syntax.Word):
            return None if (symbol := self._symbol(cell)) == ANY else (symbol,)
        named = set(map(self._symbol, cell.symbols))
        allowed = set(range(len(self._symbols) + 1)) - named if cell.negated else named
        if not allowed:
            raise SourceError(
                cell.start, "this machine has no other symbol, so the rule could never be enabled"
            )
        return tuple(sorted(allowed))

    def _value(self, cell: _Content) -> Value:
        if isinstance(cell, syntax.SymbolSet):
            raise SourceError(cell.start, "a rule writes one symbol; for a choice, write a rule for each")
        if not isinstance(cell, syntax.RowFormula):
            return self._symbol(cell)
        value = read_row_formula(cell)
        for row in [value.row] if isinstance(value, Copy) else value.rows:
            self._existing(row, cell)
        return value

    def _test_for_bits(self, value: Bit, tests: dict[int, Word], place: syntax.Node) -> None:
        if not {"0", "1"} <= self._symbols.keys():
            raise SourceError(place.start, "an expression needs the symbols 0 and 1; add them to `symbols:`")
        bits = tuple(sorted((self._symbols["0"], self._symbols["1"])))
        for row in value.rows:
            tests[row] = tuple(symbol for symbol in tests.get(row, bits) if symbol in bits)
            if not tests[row]:
                message = f"this needs 0 or 1 in row {row + 1}, but the rule reads another symbol there"
                raise SourceError(place.start, message)

    def _symbol(self, word: syntax.Word) -> int:
        if is_special(word):
            return ANY if word.text == "*" else BLANK
        if word.text not in self._symbols:
            blank = word.text in ("_", " ", "")
            fix = "write the blank as `_`" if blank else "add it to `alphabet:` or `symbols:`"
            raise SourceError(word.start, f"the symbol `{word.text}` is not declared; {fix}")
        return self._symbols[word.text]


def _is_eps(cell: _Content) -> bool:
    return isinstance(cell, syntax.Word) and is_special(cell) and cell.text == "eps"
