"""The parser's place among the tokens, and the ways to take the next one.

Only four words are reserved. Any other keyword is a name, which the parser takes as the keyword where the
grammar has a place for that and for no name.
"""

from collections.abc import Callable
from typing import NoReturn, TypeVar

from cka.core.claims import Sign
from cka.core.names import unescape
from cka.language import syntax
from cka.language.parsing.mistakes import explain
from cka.language.parsing.tokens import NAME, NUMBER, STRING, tokenize
from cka.language.source import SourceError

T = TypeVar("T")
K = TypeVar("K", bound=str)
SIGNS: tuple[Sign, ...] = ("=", "<=", ">=")


class Cursor:
    def __init__(self, text: str, has_tests: bool = False) -> None:
        self.text = text
        self.has_tests = has_tests  # whether tests have been declared, so that `if` is more likely a keyword
        self.templated = False  # whether the declaration in hand has a node that must be spliced
        self.blocks = 0  # how many are open
        self.tokens = tokenize(text)
        self.kinds, self.texts, self.starts, self.ends = self.tokens
        self.at = 0
        self.brackets = 0  # how many are open
        self.term_end = -1  # where the latest term ended
        self._wanted: list[str] = []  # what has been looked for in vain, for the message
        self._wanted_at = 0

    @property
    def start(self) -> int:
        """The offset of the next token."""
        return self.starts[self.at]

    @property
    def end(self) -> int:
        """The offset after the last token that was taken."""
        return self.ends[self.at - 1]

    def peek(self, ahead: int = 0) -> str:
        return self.kinds[self.at + ahead]

    def accept(self, *kinds: K) -> K | None:
        """Take the next token if it is of one of these kinds, and give that kind."""
        if (kind := self.kinds[self.at]) in kinds:
            self.at += 1
            return kinds[kinds.index(kind)]
        self._want(kinds)
        return None

    def accept_keyword(self, *words: K) -> K | None:
        if self.kinds[self.at] == NAME and (text := self.texts[self.at]) in words:
            self.at += 1
            return words[words.index(text)]
        self._want(words)
        return None

    def expect(self, *kinds: K) -> K:
        return self.accept(*kinds) or self.fail()

    def expect_keyword(self, *words: K) -> K:
        return self.accept_keyword(*words) or self.fail()

    def expect_equals(self) -> None:
        if self.peek() in ("<=", ">="):
            raise SourceError(self.start, f"write `=` here, not `{self.peek()}`")
        self.expect("=")

    def plain_name(self) -> syntax.Name:
        self.expect(NAME)
        return syntax.Name(*self._taken())

    def plain_number(self) -> syntax.Number:
        self.expect(NUMBER)
        return syntax.Number(*self._taken())

    def string(self) -> syntax.String:
        self.expect(STRING)
        return syntax.String(*self._taken())

    def plain_word(self) -> syntax.Word:
        """A state or a symbol: a name, a number or a quoted string."""
        kind = self.expect(NAME, NUMBER, STRING)
        start, end, text = self._taken()
        if kind == STRING:
            return syntax.String(start, end, unescape(text))
        return syntax.Name(start, end, text) if kind == NAME else syntax.Number(start, end, text)

    def plain_commas(self, item: Callable[[], T]) -> list[T]:
        items = [item()]
        while self.accept(","):
            items.append(item())
        return items

    def close_angle(self) -> None:
        """Inside a step, `>` always closes it, although `>=` was read as one token."""
        at = self.at
        if self.kinds[at] != ">=" or self.ends[at] - self.starts[at] != 2:
            self.expect(">")
        elif self.starts[at + 1] == self.ends[at] and self.kinds[at + 1] in ("=", ">"):
            self.kinds[at + 1] = self.texts[at + 1] = "=" if self.kinds[at + 1] == "=" else "=>"
            self.starts[at + 1] = self.ends[at] = self.starts[at] + 1
            self.at += 1
        else:
            self.kinds[at] = self.texts[at] = "="
            self.starts[at] += 1

    def fail(self, *wanted: str) -> NoReturn:
        """The next token is none of those that were looked for."""
        self._want(wanted)
        raise explain(self.tokens, self.at, self._wanted, after_term=self.term_end == self.at)

    def _taken(self) -> tuple[int, int, str]:
        at = self.at - 1
        return self.starts[at], self.ends[at], self.texts[at]

    def _want(self, things: tuple[str, ...]) -> None:
        if self._wanted_at != self.at:
            self._wanted, self._wanted_at = [], self.at
        self._wanted += things
