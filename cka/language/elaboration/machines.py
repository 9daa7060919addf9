"""`machine` blocks."""

from cka.language import syntax
from cka.language.elaboration.graphs import Headers, number_states, read_headers
from cka.language.elaboration.scope import Scope
from cka.language.elaboration.terms import TermReader
from cka.language.elaboration.words import number
from cka.language.source import Misread
from cka.model.boolean import is_literal
from cka.model.limits import MAX_SUBTERMS
from cka.model.machines import ANY, BLANK, Machine, Rule, column_rule
from cka.terms import ONE, Term, actions, flat

_MOST_ROWS = 10_000
_MOVES = {"L": -1, "S": 0, "R": 1}


def read_machine(block: syntax.MachineBlock, scope: Scope) -> Machine:
    headers = read_headers(block, ("rows", "start", "final", "alphabet", "symbols", "kind"))
    transitions = [item for item in block.items if isinstance(item, syntax.Transition)]
    reader = _RuleReader(headers, TermReader(scope))
    states = number_states(headers, transitions)
    finals = {states[state.text] for state in headers.get("final", ())}
    rules = []
    for transition in transitions:
        source, target = states[transition.source.text], states[transition.target.text]
        if source in finals:
            message = f"`{transition.source.text}` is final, so no rule may leave it; add a state after it"
            raise Misread(transition.start, message)
        if isinstance(transition.operation, syntax.Transfer):
            rules.append(reader.transfer(source, target, transition.operation))
        else:
            rules.append(reader.do(source, target, transition.operation))
    return Machine(
        block.name.text,
        tuple(states),
        tuple(sorted(finals)),
        ("_", *reader.symbols),
        reader.alphabet,
        reader.rows,
        reader.classical,
        tuple(dict.fromkeys(rules)),
    )


def _is_special(word: syntax.Word) -> bool:
    return not isinstance(word, syntax.String) and word.text in ("_", "eps", "*")


def _rows(headers: Headers) -> int:
    if "rows" not in headers:
        return 1
    (word,) = headers["rows"]
    if not isinstance(word, syntax.Number) or not (rows := number(word, "the number of rows", _MOST_ROWS)):
        raise Misread(word.start, "`rows` is a number, 1 or more")
    return rows


def _is_classical(headers: Headers) -> bool:
    if "kind" not in headers:
        return False
    (word,) = headers["kind"]
    if word.text not in ("classical", "step"):
        raise Misread(word.start, "`kind` is `classical`, or `step`, which is the default")
    return word.text == "classical"


def _declared(words: list[syntax.Word]) -> list[str]:
    for word in words:
        if _is_special(word) or not word.text:
            raise Misread(word.start, "the blank is always there; do not declare it")
    return list(dict.fromkeys(word.text for word in words))


def _alphabet(headers: Headers) -> list[str]:
    if "alphabet" not in headers:
        return ["0", "1"]
    words = headers["alphabet"]
    if len(words) == 1 and words[0].text == "_" and _is_special(words[0]):  # it takes no input symbols
        return []
    letters = _declared(words)
    for word in words:
        if len(word.text) != 1:
            raise Misread(word.start, "an input symbol is one character; declare longer ones in `symbols`")
    return letters


class _RuleReader:
    def __init__(self, headers: Headers, terms: TermReader) -> None:
        self.rows = _rows(headers)
        self.classical = _is_classical(headers)
        letters = _alphabet(headers)
        declared = dict.fromkeys([*letters, *_declared(headers.get("symbols", []))])
        self.symbols = {text: number for number, text in enumerate(declared, 1)}
        self.alphabet = tuple(range(1, len(letters) + 1))
        self._terms = terms
        self._labels: set[Term] = set()
        self._label_sizes = 0

    def do(self, source: int, target: int, written: syntax.Do) -> Rule:
        label = self._label(written.label)
        reads, writes = self._column(written.reads, written), self._column(written.writes, written)
        if written.move.text not in _MOVES:
            raise Misread(written.move.start, "a move is `L`, `R` or `S`")
        for word, old, new in zip(written.writes, reads, writes, strict=True):
            if label is ONE and new not in (ANY, old):
                raise Misread(
                    word.start, "`do 1` must not change the tape; write `*` here, or name an action"
                )
        erases = all(_is_special(word) and word.text == "eps" for word in written.writes)
        return column_rule(source, target, reads, writes, _MOVES[written.move.text], label, erases)

    def transfer(self, source: int, target: int, written: syntax.Transfer) -> Rule:
        if self.classical:
            message = f"a classical machine has no `{written.verb}`; its input and output are on row 1"
            raise Misread(written.start, message)
        symbol, row = self._symbol(written.symbol), number(written.row, "this row", _MOST_ROWS) - 1
        if not 0 <= row < self.rows:
            message = f"there is no row {written.row.text}; rows count from 1 to {self.rows}"
            raise Misread(written.row.start, message)
        if written.verb == "read":
            return Rule(source, target, "read", row=row, inputs=None if symbol == ANY else (symbol,))
        if symbol == BLANK:
            raise Misread(written.symbol.start, "a blank cannot be output; `write *` takes any other symbol")
        return Rule(source, target, "write", () if symbol == ANY else ((row, (symbol,)),), row=row)

    def _label(self, written: syntax.Term) -> Term:
        """A label is kept as the list of its actions, which a few `let`s can make enormous."""
        label = self._terms.label(written)
        if label not in self._labels:
            self._labels.add(label)
            self._label_sizes += label.size
            if any(map(is_literal, actions(label))):
                raise Misread(written.start, "a machine performs only actions, and this is a test")
        if self._label_sizes > MAX_SUBTERMS:
            message = f"written out, this machine's labels are over the limit of {MAX_SUBTERMS:,} subterms"
            raise Misread(written.start, message)
        return flat(label)

    def _symbol(self, word: syntax.Word) -> int:
        if _is_special(word):
            return ANY if word.text == "*" else BLANK
        if word.text not in self.symbols:
            blank = word.text in ("_", " ", "")
            mend = "write the blank as `_`" if blank else "add it to `alphabet:` or `symbols:`"
            raise Misread(word.start, f"the symbol `{word.text}` is not declared; {mend}")
        return self.symbols[word.text]

    def _column(self, words: list[syntax.Word], rule: syntax.Do) -> tuple[int, ...]:
        if len(words) != self.rows:
            message = f"this column has height {len(words)}, but the machine has `rows: {self.rows}`"
            raise Misread(words[0].start if words else rule.start, message)
        return tuple(map(self._symbol, words))
