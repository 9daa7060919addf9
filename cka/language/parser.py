"""Feeds tokens to Lark's LALR parser, deciding which names are keywords, and words its errors.

Only four words are reserved. Any other keyword counts as one where the parser can take it, except that
inside a proof or brackets a name wins, since no declaration can start there.
"""

from collections.abc import Collection
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any

from lark import Lark, UnexpectedToken

from cka.language.lexer import MAX_NESTING, Token, token_at, tokens
from cka.language.source import Misread
from cka.language.syntax import Builder
from cka.model.names import RESERVED

_END = "$END"
_DESCRIPTIONS = {
    "NAME": "a name",
    "NUMBER": "a number",
    "STRING": "a quoted string",
    "OPERATOR": "an operator",
    "SIGN": "a relation (`=`, `<=` or `>=`)",
    _END: "the end",
}
_POSTFIX = frozenset({"*", "<*>", "^", "["})
_TERM_START = frozenset({"NAME", "NUMBER", "(", "<"})
_lock = Lock()


class _Parser:
    def __init__(self) -> None:
        self.builder = Builder()
        self.lark = Lark(
            Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8"),
            parser="lalr",
            lexer="basic",
            start=["file", "lone_claim", "lone_term"],
            transformer=self.builder,
        )
        self.terminals = {terminal.pattern.value: terminal.name for terminal in self.lark.terminals}
        self.keywords = {text: name for text, name in self.terminals.items() if text.isalpha()}
        self.texts = {name: text for text, name in self.terminals.items()}

    def parse(self, text: str, start: str) -> Any:
        self.builder.take_mentions()
        driver: Any = self.lark.parse_interactive("", start)
        feed = driver.parser_state.feed_token
        keywords, terminals = self.keywords, self.terminals
        previous = token_at(_END, "", 0)
        proofs = depth = 0
        try:
            for kind, value, offset, depth in tokens(text):
                if kind != "NAME":
                    kind = terminals.get(kind, kind)
                elif value in RESERVED:
                    kind = keywords[value]
                    proofs += (value == "proof") - (value == "qed")
                    if proofs > MAX_NESTING:
                        raise Misread(offset, "proofs are nested over the limit of 1,000 deep")
                elif value in keywords and self._accepts(driver, keywords[value]):
                    kind = kind if (proofs or depth) and self._accepts(driver, kind) else keywords[value]
                token = token_at(kind, value, offset)
                feed(token)
                previous = token
            token = token_at(_END, "", previous.start_pos + len(previous))
            return feed(token, True)
        except UnexpectedToken as error:
            expected = {name for name in error.expected if self._accepts(driver, name)}
            found = {self.texts.get(name, name) for name in expected}
            raise Misread(token.start_pos, self._explain(previous, token, found)) from None

    @staticmethod
    def _accepts(driver: Any, terminal: str) -> bool:
        """An LALR state lists more tokens than fit in its context, so follow the reductions."""
        conf = driver.parser_state.parse_conf
        stack = driver.parser_state.state_stack.copy()
        while stack[-1] != conf.end_state and (entry := conf.states[stack[-1]].get(terminal)):
            rule = entry[1]
            if not hasattr(rule, "origin"):
                return True
            del stack[len(stack) - len(rule.expansion) :]
            stack.append(conf.states[stack[-1]][rule.origin.name][1])
        return bool(stack[-1] == conf.end_state) and terminal == _END

    def _explain(self, previous: Token, token: Token, expected: Collection[str]) -> str:
        kind, before = (self.texts.get(each.type, each.type) for each in (token, previous))
        shown = "the end of the text" if kind == _END else f"`{token[:40]}`"
        if kind in RESERVED and "NAME" in expected and "have" not in expected:
            return f"expected a name or term, but `{token}` is a reserved word; complete or rename it"
        words = [word for word in expected if word in self.keywords]
        if kind == "NAME" and (close := get_close_matches(token.lower(), sorted(words), 1, 0.75)):
            return f"unexpected {shown}; did you mean `{close[0]}`?"
        after_term = before in ("NAME", "NUMBER", ")", ">", "]", "*", "<*>")
        is_keyword = kind == "NAME" and token.value in self.keywords
        if kind == "<" and "SIGN" in expected:
            return "there is no `<`; write `<=`, or put `.` before a step"
        if kind == ">" and "SIGN" in expected:
            return "there is no `>`; write `>=`"
        if before == kind == "NAME" and previous.value in ("theorem", "refute", "let"):
            if previous.start_pos == 0:
                return f"`{previous}` belongs in a proof file; here, write only the term or claim"
            return f"`{previous}` was read as a name, since what comes before it is unfinished"
        if kind in _TERM_START and after_term and not is_keyword and self._in_term(expected):
            if before == "*":
                return "`*` is the star, not a product; write `a.b` for a sequence, or `a*.b` after a star"
            return f"an operator is missing before {shown}; write `a.b`, `a || b` or `a + b`"
        if before == "NUMBER" and kind == "," and "NAME" not in expected and "SIGN" not in expected:
            return "unexpected `,`; write a number without separators, and one claim at a time"
        if before == "NUMBER" and token.value == "on":
            return "`on INPUTS` comes before `within N`"
        if kind == "/" and "/" not in expected:
            return "unexpected `/`; a comment starts with `#`"
        if "(" in expected:
            return f"expected a term, found {shown}"
        wanted = sorted(_DESCRIPTIONS.get(name, f"`{name}`") for name in expected if name not in _POSTFIX)
        wanted = wanted or sorted(f"`{name}`" for name in expected)
        choices = " or ".join(filter(None, [", ".join(wanted[:-1]), *wanted[-1:]]))
        return f"expected {choices}, found {shown}"

    @staticmethod
    def _in_term(expected: Collection[str]) -> bool:
        return "OPERATOR" in expected or not {"SIGN", "by", _END, ")"}.isdisjoint(expected)


@cache
def _parser() -> _Parser:
    return _Parser()


def parse_text(text: str, start: str) -> Any:
    """The syntax of `text` under a start rule of the grammar. Raises `Misread`."""
    with _lock:
        return _parser().parse(text, start)
