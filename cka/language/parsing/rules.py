"""What a machine's rule does.

operation = "read" symbols "into" NUMBER | "write" symbols "from" NUMBER
          | "do" term column "/" column (NAME | "[" NAME {"," NAME} "]")
column    = "[" [cell {"," cell}] "]"
cell      = [NUMBER ":"] (symbols | "{" formula "}") [ranges]
symbols   = "*" | "!" symbol | symbol {"|" symbol}
"""

from cka.language import syntax
from cka.language.parsing import families
from cka.language.parsing.cursor import Cursor
from cka.language.parsing.terms import term
from cka.language.parsing.tokens import END, NAME, NUMBER, STRAY

_BRACKETS = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}


def operation(cursor: Cursor) -> syntax.Transfer | syntax.Do:
    start = cursor.start
    if verb := cursor.accept_keyword(*syntax.TRANSFER_VERBS):
        symbols = _symbols(cursor)
        cursor.expect_keyword("into" if verb == "read" else "from")
        row = families.number(cursor)
        return syntax.Transfer(start, cursor.end, verb, symbols, row)
    cursor.expect_keyword("do")
    label, reads = _label(cursor), _column(cursor)
    cursor.expect("/")
    writes = _column(cursor)
    if not cursor.accept("["):
        move = families.name(cursor)
        return syntax.Do(start, cursor.end, label, reads, writes, move)
    moves = families.commas(cursor, families.name)
    cursor.expect("]")
    return syntax.Do(start, cursor.end, label, reads, writes, moves)


def _label(cursor: Cursor) -> syntax.Term:
    """A term would take the column after it for a substitution, so that bracket is hidden while it is read."""
    if cursor.peek() in (NAME, NUMBER) and cursor.peek(1) == "[" and cursor.peek(3) != ":=":
        return cursor.plain_number() if cursor.peek() == NUMBER else cursor.plain_name()
    column = _start_of_column(cursor)
    if column is None:
        return term(cursor)
    cursor.kinds[column] = END
    try:
        return term(cursor)
    finally:
        cursor.kinds[column] = "["


def _start_of_column(cursor: Cursor) -> int | None:
    """The last square bracket before the rule's `/`, or before the next rule if that is missing."""
    at, depth, found = cursor.at, 0, None
    while depth >= 0 and (kind := cursor.kinds[at]) not in (END, "->") and (depth or kind != "/"):
        if kind == "[" and not depth:
            found = at
        depth += _BRACKETS.get(kind, 0)
        at += 1
    return found


def _column(cursor: Cursor) -> list[syntax.Cell]:
    cursor.expect("[")
    if cursor.accept("]"):
        return []
    cells: list[syntax.Cell] = families.commas(cursor, _cell)
    cursor.expect("]")
    return cells


def _cell(cursor: Cursor) -> syntax.Cell:
    start = cursor.start
    cell: syntax.Cell = _content(cursor)
    if isinstance(row := cell, syntax.Number) and cursor.accept(":"):
        content = _content(cursor)
        cell = syntax.AtRow(start, cursor.end, row, content)
    return families.repeated(cursor, start, cell)


def _content(cursor: Cursor) -> syntax.Word | syntax.SymbolSet:
    if cursor.peek() != "{":
        return _symbols(cursor)
    last = cursor.at
    while cursor.kinds[last] not in ("}", "->", END):
        last += 1
    if not any(cursor.texts[at] == "row" and cursor.kinds[at + 1] == "(" for at in range(cursor.at, last)):
        return _symbols(cursor)
    first, cursor.at = cursor.starts[cursor.at + 1], last
    formula = syntax.RowFormula(first, cursor.end, cursor.text[first : cursor.end])
    cursor.expect("}")
    return formula


def _symbols(cursor: Cursor) -> syntax.Word | syntax.SymbolSet:
    start = cursor.start
    if cursor.accept("*"):
        return syntax.Word(start, cursor.end, "*")
    if cursor.peek() == "!":
        cursor.at += 1
        excluded = families.word(cursor)
        return syntax.SymbolSet(start, cursor.end, [excluded], negated=True)
    symbols = [families.word(cursor)]
    while cursor.peek() == STRAY and cursor.texts[cursor.at] == "|":
        cursor.at += 1
        symbols.append(families.word(cursor))
    return symbols[0] if len(symbols) == 1 else syntax.SymbolSet(start, cursor.end, symbols, negated=False)
