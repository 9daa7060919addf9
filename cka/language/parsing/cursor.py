"""A place among the tokens of a text."""

from cka.core.claims import Sign
from cka.language.parsing.tokens import tokenize

SIGNS: tuple[Sign, ...] = ("=", "<=", ">=")


class Cursor:
    def __init__(self, text: str, has_tests: bool = False) -> None:
        self.text = text
        self.has_tests = has_tests  # whether tests have been declared, so that `if` is more likely a keyword
        self.tokens = tokenize(text)
        self.kinds, self.texts, self.starts, self.ends = self.tokens
        self.at = 0
        self.blocks = 0  # how many blocks of declarations are open

    @property
    def start(self) -> int:
        """The offset of the next token."""
        return self.starts[self.at]

    @property
    def end(self) -> int:
        """The offset after the last token that was taken."""
        return self.ends[self.at - 1]

    def peek(self) -> str:
        return self.kinds[self.at]
