"""What a name is, and how a state or symbol that is no name is written."""

import re
import unicodedata
from collections.abc import Iterable

RESERVED = frozenset({"by", "have", "proof", "qed"})
_HEX = "[0-9a-fA-F]"
# There is no code for what no name may hold: a zero byte, a line feed or a surrogate.
_ESCAPE = re.compile(
    rf"\\(x(?!0[0aA]){_HEX}{{2}}|u(?!000[0aA]|[dD][89a-fA-F]){_HEX}{{4}}|U00(?:0(?!0){_HEX}|10){_HEX}{{4}}|.)"
)


def is_name(text: str) -> bool:
    """Whether the text reads back as this one name."""
    if not text or text in RESERVED or not unicodedata.is_normalized("NFC", text):
        return False
    starts_well = text[0] == "_" or text[0].isalpha()
    return starts_well and all(char.isalpha() or char in "0123456789_'" for char in text)


def unescape(string: str) -> str:
    """`\\x1b`, `\\u202e` and `\\U000e0001` give a character by its code. Any other after `\\` is itself."""
    return _ESCAPE.sub(lambda found: chr(int(found[1][1:], 16)) if found[1][1:] else found[1], string)


def escape_controls(text: str) -> str:
    """The text with the code of each character that a terminal would not show as itself."""
    return "".join(char if char.isprintable() else _code(char) for char in text)


def _code(char: str) -> str:
    return f"\\x{ord(char):02x}" if char.isascii() else ascii(char)[1:-1]


def quote(text: str) -> str:
    return '"' + re.sub(r'(["\\”])', r"\\\1", text) + '"'


def state_text(state: str) -> str:
    """A state or symbol as it is written: bare if it is a name or number, and otherwise quoted."""
    is_bare = is_name(state) or (state.isascii() and state.isdigit())
    text = state if is_bare else escape_controls(quote(state))
    if unicodedata.is_normalized("NFC", text):
        return text
    return re.sub(r"[^\0-\x7f”]", lambda found: _code(found[0]), text)  # a file is normalised as it is read


def listed_names(names: str | Iterable[str]) -> list[str]:
    """Names as a user gives them outside a file: in one text with commas or spaces, or one by one."""
    texts = [names] if isinstance(names, str) else names
    return [name for text in texts for name in unicodedata.normalize("NFC", text).replace(",", " ").split()]


def printable(text: str) -> str:
    """Users' text with its control characters spelt out, so that it cannot drive the terminal."""
    if text.isprintable():
        return text
    return "".join(char if char == "\n" or char.isprintable() else ascii(char)[1:-1] for char in text)
