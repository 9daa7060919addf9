"""Feeds Lark the tokens of one declaration, claim or term, and holds them to the limits on nesting."""

from collections.abc import Callable
from functools import partial
from threading import RLock
from typing import Any

from cka.language import syntax
from cka.language.parsing import lookahead, transformers
from cka.language.parsing.building import Token
from cka.language.parsing.cursor import Cursor
from cka.language.parsing.mistakes import explain
from cka.language.parsing.operators import LOOK_ALIKES, settle_operator
from cka.language.parsing.tables import parser
from cka.language.parsing.tokens import NUMBER, vocabulary
from cka.language.parsing.tree import BUILDER
from cka.language.source import SourceError

MAX_NESTING = 1000
MAX_BLOCK_NESTING = 50
_BRACKETS = {
    **dict.fromkeys(("LPAR", "LSQB", "COLUMN", "COMMAND", "IF", "WHILE"), 1),
    **dict.fromkeys(("RPAR", "RSQB", "FI", "OD"), -1),
}
_NESTS = frozenset({*_BRACKETS, "PROOF", "QED", "LBRACE", "ROW_BRACE", "RBRACE"})
_BEFORE_EXPRESSIONS = frozenset({"COMMAND", "CONST", "VAR", "CHANNEL", "TRANSFORMER"})
_NOTED = _NESTS | _BEFORE_EXPRESSIONS
_AMBIGUOUS = frozenset({"LSQB", "LBRACE", "AT_LEAST"})
_BUILDING = RLock()  # there is one builder, and an editor reads in several threads


class Parse:
    def __init__(
        self, cursor: Cursor, rule: str, read_body: Callable[[Cursor], list[syntax.Local]] | None = None
    ) -> None:
        """`read_body` reads the declarations of a block, up to its closing brace."""
        self.templated = False  # whether the result has a node that must be spliced
        self._cursor, self._rule, self._read_body = cursor, rule, read_body
        self._state: Any = parser().parse_interactive("", start=rule).parser_state
        self._table = self._state.parse_conf.states
        self._brackets = self._proofs = 0
        self._braces = cursor.blocks
        self._in_transformer = False

    def run(self, may_end: Callable[[Cursor], bool]) -> syntax.Node:
        """Take tokens while they fit. Raises `SourceError` unless the rule is then whole, and may end there."""
        with _BUILDING:
            BUILDER.begin(self._cursor.text)
            stack = self._feed()
            if not (self._fits(stack, "$END") and may_end(self._cursor)):
                terminals = [each for each in self._table[stack[-1]] if not each.islower()]
                wanted = {each for each in terminals if self._fits(stack, each)}
                mistake = transformers.explain(self._cursor, wanted) if self._in_transformer else None
                raise mistake or explain(self._cursor, wanted, in_file=self._rule == "declaration")
            node: syntax.Node = self._state.feed_token(Token("$END", 0, 0, ""), True)
            self.templated = BUILDER.templated
            return node

    def _feed(self) -> list[int]:
        """Gives Lark's stack of states as it was before the first token that does not fit."""
        from lark import UnexpectedToken

        cursor, words = self._cursor, vocabulary()
        kinds, texts, starts, ends = cursor.tokens
        terminals, keywords = words.terminals, words.keywords
        stack, feed = self._state.state_stack, self._state.feed_token
        fits, at = partial(self._fits, stack), cursor.at
        has_expressions = False  # until then, no time is spent on their marks
        while (terminal := terminals[kinds[at]]) != "$END":
            token = Token(terminal, starts[at], ends[at], texts[at])
            if kinds[at + 1] == "->" and lookahead.has_plain_ends(cursor, at) and fits("PLAIN_ENDS"):
                at = self._take_plain_edges(token, at, fits)
            elif self._in_transformer and (own := transformers.own_terminal(cursor, at, fits)):
                token.type = own
            elif terminal == "NAME":
                if token.text in keywords:
                    token.type = self._keyword_or_name(at, fits)
                elif "_" in (token.text[0], token.text[-1]):
                    token.type = lookahead.part_of_a_name(cursor, at, fits)
            elif terminal in _AMBIGUOUS:
                at = self._settle_mark(token, at, fits)
            elif has_expressions and terminal in LOOK_ALIKES:
                at = settle_operator(cursor, token, at, fits)
            before = stack[:]
            try:
                feed(token)
            except UnexpectedToken:
                cursor.at = at
                return before  # type: ignore[no-any-return]
            BUILDER.end = ends[at]
            at += 1
            if token.type in _NOTED:
                has_expressions |= token.type in _BEFORE_EXPRESSIONS
                self._in_transformer |= token.type == "TRANSFORMER"
                if token.type in _NESTS:
                    at = self._nest(token, at)
        cursor.at = at
        return stack[:]  # type: ignore[no-any-return]

    def _fits(self, stack: list[int], terminal: str) -> bool:
        """Whether the terminal may come next. A state's own row may list too many, so its reductions are tried."""
        table, kept = self._table, len(stack)
        pushed: list[int] = []
        state, end_state = stack[-1], self._state.parse_conf.end_state
        while entry := table[state].get(terminal):
            rule = entry[1]
            if isinstance(rule, int):
                return True
            for _ in rule.expansion:
                if pushed:
                    pushed.pop()
                else:
                    kept -= 1
            state = table[pushed[-1] if pushed else stack[kept - 1]][rule.origin.name][1]
            if state == end_state and terminal == "$END":
                return True
            pushed.append(state)
        return False

    def _take_plain_edges(self, token: Token, at: int, fits: lookahead.Fits) -> int:
        """Makes the token a run of plain edges, or else the ends of one. Gives the number of its last part."""
        cursor, word = self._cursor, self._word
        if not (lookahead.is_a_plain_edge(cursor, at) and fits("PLAIN_EDGES")):
            token.type, token.value = "PLAIN_ENDS", (word(at), word(at + 2))
            return at + 3
        token.type, token.value = "PLAIN_EDGES", []
        while lookahead.is_a_plain_edge(cursor, at):
            source, label = (
                word(at),
                syntax.Name(cursor.starts[at + 4], cursor.ends[at + 4], cursor.texts[at + 4]),
            )
            token.value.append(syntax.Edge(source.start, label.end, source, word(at + 2), label))
            at += 5
        return at - 1

    def _word(self, at: int) -> syntax.Word:
        kinds, texts, starts, ends = self._cursor.tokens
        return (syntax.Number if kinds[at] == NUMBER else syntax.Name)(starts[at], ends[at], texts[at])

    def _keyword_or_name(self, at: int, fits: lookahead.Fits) -> str:
        text = self._cursor.texts[at]
        keyword, is_keyword = vocabulary().keywords[text], lookahead.IS_KEYWORD.get(text)
        if not fits(keyword):
            return "INFIX_IF" if text == "if" and fits("INFIX_IF") and not fits("NAME") else "NAME"
        return keyword if not is_keyword or not fits("NAME") or is_keyword(self._cursor, at, fits) else "NAME"

    def _settle_mark(self, token: Token, at: int, fits: lookahead.Fits) -> int:
        """Gives the number of the last token that the mark takes in."""
        cursor = self._cursor
        if token.type == "LSQB" and fits("COLUMN") and lookahead.opens_a_column(cursor, at):
            token.type = "COLUMN"
        elif token.type == "LSQB" and fits("COMMAND") and lookahead.opens_a_command(cursor, at, fits):
            token.type = "COMMAND"
        elif token.type == "LBRACE" and fits("ROW_BRACE") and lookahead.opens_a_row_formula(cursor, at):
            token.type = "ROW_BRACE"
        elif (
            token.text == ">="
            and token.end - token.start == 2
            and fits("CLOSE_ANGLE")
            and not fits(token.type)
        ):
            # The `>` closes an angle, and the `=` stands alone or begins `==` or `=>`.
            self._state.feed_token(Token("CLOSE_ANGLE", token.start, token.start + 1, ">"))
            BUILDER.end = token.start = token.start + 1
            joined = cursor.starts[at + 1] == token.end and cursor.kinds[at + 1] in ("=", ">")
            token.text = "=>" if joined and cursor.kinds[at + 1] == ">" else "="
            token.type = vocabulary().terminals[token.text]
            return at + 1 if joined else at
        return at

    def _nest(self, token: Token, at: int) -> int:
        """After a token that opens or closes something. Gives the number of the next token to feed."""
        if token.type in _BRACKETS:
            self._brackets += _BRACKETS[token.type]
            if self._brackets > MAX_NESTING:
                message = f"brackets are nested over the limit of {MAX_NESTING:,} deep; use `let`"
                raise SourceError(token.start, message)
        elif token.type in ("PROOF", "QED"):
            self._proofs += 1 if token.type == "PROOF" else -1
            if self._proofs > MAX_NESTING:
                raise SourceError(token.start, f"proofs are nested over the limit of {MAX_NESTING:,} deep")
        elif token.type == "RBRACE":
            self._braces -= 1
        else:
            self._braces += 1
            following = self._table[self._state.position]
            if self._braces > MAX_BLOCK_NESTING and "RBRACE" in following:  # only a block may be empty
                raise SourceError(
                    token.start, f"blocks are nested over the limit of {MAX_BLOCK_NESTING} deep"
                )
            if "DECLARATION" in following and self._read_body:
                self._cursor.at = at
                for declaration in self._read_body(self._cursor):
                    self._state.feed_token(Token("DECLARATION", 0, 0, "", [declaration]))
                return self._cursor.at
        return at
