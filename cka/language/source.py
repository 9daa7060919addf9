"""Files as text, however they were saved, and errors that point into that text."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from functools import cached_property
from hashlib import sha256
from pathlib import Path

import webencodings

from cka.core.errors import InputError

MAX_FILE_BYTES = 20 * 1024 * 1024
_EXCERPT_REACH = 70
AIGER_HEADER = re.compile(r"a[ai]g(([ \t]+\d+){3}|([ \t]+\d+)*[ \t]*(\r|\n|\Z))")
_HEADER_BYTES = 200
LINE_END = re.compile("\r\r?\n|[\r\x85\u2028\u2029]")


class SourceError(Exception):
    """Bad input at an offset of the text in hand. `Source.error` gives it a line and a column."""

    def __init__(self, offset: int, message: str) -> None:
        super().__init__(message)
        self.offset = offset
        self.message = message


class ExpandedOffset(int):
    """An offset in a template, with the numbers that were in force when a node was made from it."""

    numbers: Mapping[str, int]
    # For a string that starts here: where each formula's value ends, and how much longer the formula was.
    shrinkings: Sequence[tuple[int, int]] = ()

    def __new__(cls, offset: int, numbers: Mapping[str, int]) -> "ExpandedOffset":
        made = super().__new__(cls, offset)
        made.numbers = numbers
        return made

    @staticmethod
    def like(other: int, offset: int) -> int:
        if not isinstance(other, ExpandedOffset):
            return offset
        return ExpandedOffset(
            offset + sum(by for end, by in other.shrinkings if end <= offset), other.numbers
        )


class Source:
    def __init__(self, text: str, name: str | None = None, is_file: bool = True) -> None:
        self.written = text  # an editor counts its places in this
        self.text = unicodedata.normalize("NFC", LINE_END.sub("\n", text.removeprefix("\ufeff")))
        self.name = name
        self.is_file = is_file  # whether a command could read it by its name, unlike a notebook's cell

    @cached_property
    def fingerprint(self) -> str:
        return sha256(self.text.encode(errors="surrogatepass")).hexdigest()

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *map(re.Match.end, re.finditer("\n", self.text))]

    def line(self, offset: int) -> int:
        return bisect_right(self._line_starts, offset)

    def offset(self, line: int, column: int = 1) -> int:
        starts = self._line_starts
        return min(starts[min(max(line, 1), len(starts)) - 1] + column - 1, len(self.text))

    def error(self, offset: int, message: str, context: str = "") -> InputError:
        if isinstance(offset, ExpandedOffset) and offset.numbers:
            message += f" (with {', '.join(f'{name} = {value}' for name, value in offset.numbers.items())})"
        if context:
            message += f"; {context}"
        line = self.line(offset)
        start = self._line_starts[line - 1]
        before = self.text[max(start, offset - _EXCERPT_REACH) : offset]
        after = self.text[offset : offset + _EXCERPT_REACH].partition("\n")[0]
        shown = "".join(char if char.isprintable() else " " for char in before + after)
        columns = sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in before)
        return InputError(message, self.name, line, offset - start + 1, f"  {shown}\n  {' ' * columns}^")


class BinarySource(Source):
    """Its text has one character for each byte, and none is changed."""

    def __init__(self, data: bytes, name: str) -> None:
        self.written = self.text = data.decode("latin-1")
        self.name, self.is_file = name, True

    def error(self, offset: int, message: str, context: str = "") -> InputError:
        return super().error(offset, f"{message} (at byte {offset + 1:,})", context)


def read_source(path: Path) -> Source:
    name = str(path)
    try:
        if path.exists() and not (path.is_file() or path.is_fifo() or name == "/dev/stdin"):
            raise InputError("this is not a file", name)
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError("there is no such file or folder; check its spelling", name) from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read this file: {getattr(error, 'strerror', error)}", name) from None
    return decode_source(data, name)


def decode_source(data: bytes, name: str) -> Source:
    if len(data) > MAX_FILE_BYTES:
        raise InputError("the file is over the limit of 20 MB; split it and use `import`", name)
    if AIGER_HEADER.match(data[:_HEADER_BYTES].decode("latin-1")):
        # Even as text, a circuit may have any bytes in its names and comments.
        return (
            BinarySource(data, name)
            if data.startswith(b"aig")
            else Source(data.decode(errors="replace"), name)
        )
    advice = "save the file as UTF-8, or as UTF-16 with a byte order mark"
    try:
        source = Source(webencodings.decode(data, "utf-8", "strict")[0], name)
    except UnicodeDecodeError as error:
        damaged = Source(webencodings.decode(data, "utf-8", "replace")[0], name)
        message = f"this is not {error.encoding.upper()} text; {advice}"
        raise damaged.error(damaged.text.index("\ufffd"), message) from None
    if "\0" in source.text:
        raise source.error(source.text.index("\0"), f"this is not UTF-8 text: it has a zero byte; {advice}")
    return source
