"""What a name is, and how a state or symbol that is no name is written."""

import re
import unicodedata
from collections.abc import Iterable

RESERVED = frozenset({"by", "have", "proof", "qed"})


def is_name(text: str) -> bool:
    """Whether the text reads back as this one name."""
    if not text or text in RESERVED or not unicodedata.is_normalized("NFC", text):
        return False
    starts_well = text[0] == "_" or text[0].isalpha()
    return starts_well and all(char.isalpha() or char in "0123456789_'" for char in text)


def unescape(string: str) -> str:
    return re.sub(r"\\(.)", r"\1", string)


def quote(text: str) -> str:
    return '"' + re.sub(r'(["\\”])', r"\\\1", text) + '"'


def state_text(state: str) -> str:
    """A state or symbol as it is written: bare if it is a name or number, and otherwise quoted."""
    return state if is_name(state) or (state.isascii() and state.isdigit()) else quote(state)


def listed_names(names: str | Iterable[str]) -> list[str]:
    """Names as a user gives them outside a file: in one text with commas or spaces, or one by one."""
    texts = [names] if isinstance(names, str) else names
    return [name for text in texts for name in unicodedata.normalize("NFC", text).replace(",", " ").split()]
