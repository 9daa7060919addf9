"""`machine` blocks."""

from cka.language import syntax
from cka.language.lexer import Token
from cka.language.scope import Resolver, Scope
from cka.language.source import Misread
from cka.language.systems import read_headers, read_label, states_of
from cka.model.machines import ANY, BLANK, Machine, Rule
from cka.terms import ONE, flat

_MOST_ROWS = 10_000
_MOVES = {"L": -1, "S": 0, "R": 1}


def _is_special(token: Token) -> bool:
    return token.type != "STRING" and token.value in ("_", "eps", "*")


class _BlockReader:
    def __init__(self, headers: dict[str, list[Token]], resolve: Resolver) -> None:
        self._resolve = resolve
        self.rows = 1
        for token in headers.get("rows", ()):
            if token.type != "NUMBER" or not (rows := syntax.number(token, "the number of rows", _MOST_ROWS)):
                raise Misread(token.start_pos, "`rows` is a number, 1 or more")
            self.rows = rows
        for token in headers.get("kind", ()):
            if token.value not in ("classical", "step"):
                raise Misread(token.start_pos, "`kind` is `classical`, or `step`, which is the default")
        self.classical = headers.get("kind") == ["classical"]
        letters = headers.get("alphabet")
        if letters == ["_"] and _is_special(letters[0]):  # the machine takes no input symbols
            letters = []
        for token in (*(letters or ()), *headers.get("symbols", ())):
            if _is_special(token) or not token.value:
                raise Misread(token.start_pos, "the blank is always there; do not declare it")
        for token in letters or ():
            if len(token) != 1:
                raise Misread(
                    token.start_pos, "an input symbol is one character; declare longer ones in `symbols`"
                )
        alphabet = ["0", "1"] if letters is None else list(dict.fromkeys(token.value for token in letters))
        declared = dict.fromkeys([*alphabet, *(token.value for token in headers.get("symbols", ()))])
        self.symbols = {text: number for number, text in enumerate(declared, 1)}
        self.alphabet = tuple(range(1, len(alphabet) + 1))

    def _symbol(self, token: Token) -> int:
        if _is_special(token):
            return ANY if token.value == "*" else BLANK
        if token.value not in self.symbols:
            mend = (
                "write the blank as `_`"
                if token.value in ("_", " ", "")
                else "add it to `alphabet:` or `symbols:`"
            )
            raise Misread(token.start_pos, f"the symbol `{token}` is not declared; {mend}")
        return self.symbols[token.value]

    def _column(self, tokens: list[Token]) -> tuple[int, ...]:
        if len(tokens) != self.rows:
            message = f"this column has height {len(tokens)}, but the machine has `rows: {self.rows}`"
            raise Misread(tokens[0].start_pos, message)
        return tuple(map(self._symbol, tokens))

    def rule(self, source: int, target: int, operation: syntax.Transfer | syntax.Do) -> Rule:
        if isinstance(operation, syntax.Transfer):
            return self._transfer(source, target, operation)
        keyword, written_label, before, after, move = operation
        label = flat(read_label(written_label, keyword, self._resolve))
        reads, writes = self._column(before), self._column(after)
        if move.value not in _MOVES:
            raise Misread(move.start_pos, "a move is `L`, `R` or `S`")
        for token, old, new in zip(after, reads, writes, strict=True):
            if label is ONE and new not in (ANY, old):
                raise Misread(
                    token.start_pos, "`do 1` must not change the tape; write `*` here, or name an action"
                )
        erases = all(_is_special(token) and token.value == "eps" for token in after)
        return Rule(source, target, "do", reads, writes, _MOVES[move.value], erases, label)

    def _transfer(self, source: int, target: int, operation: syntax.Transfer) -> Rule:
        keyword, written, row_token = operation
        if self.classical:
            raise Misread(
                keyword.start_pos,
                f"a classical machine has no `{keyword}`; its input and output are on row 1",
            )
        symbol, row = self._symbol(written), syntax.number(row_token, "this row", _MOST_ROWS) - 1
        if not 0 <= row < self.rows:
            raise Misread(
                row_token.start_pos, f"there is no row {row_token}; rows count from 1 to {self.rows}"
            )
        anything = (ANY,) * self.rows
        if keyword.value == "read":
            return Rule(source, target, "read", anything, anything, row=row, symbol=symbol)
        if symbol == BLANK:
            raise Misread(written.start_pos, "a blank cannot be output; `write *` takes any other symbol")
        return Rule(
            source, target, "write", (*anything[:row], symbol, *anything[row + 1 :]), anything, row=row
        )


def read_machine(block: syntax.GraphBlock, scope: Scope) -> Machine:
    headers = read_headers(block, ("rows", "start", "final", "alphabet", "symbols", "kind"))
    reader = _BlockReader(headers, scope.resolver(block.mentions))
    states = states_of(block, headers)
    finals = {states[state.value] for state in headers.get("final", ())}
    rules = []
    for source, target, operation in block.edges:
        if states[source.value] in finals:
            raise Misread(
                source.start_pos, f"`{source}` is final, so no rule may leave it; add a state after it"
            )
        rules.append(reader.rule(states[source.value], states[target.value], operation))
    return Machine(
        block.name.value,
        tuple(states),
        tuple(sorted(finals)),
        ("_", *reader.symbols),
        reader.alphabet,
        reader.rows,
        reader.classical,
        tuple(dict.fromkeys(rules)),
    )
