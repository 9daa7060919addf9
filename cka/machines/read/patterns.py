"""Patterns: the regular part of the syntax of Python's `re`. The rest of that syntax is refused by name."""

import re
import sys
import unicodedata
from dataclasses import dataclass

from cka.language import syntax
from cka.language.source import ExpandedOffset, SourceError
from cka.machines.model.patterns import Alternation, CharClass, Concatenation, Part, Pattern, Repetition
from cka.machines.read.index import Alphabetic

MOST_SIZE = 100_000  # symbols and operators, when every count is written out
MOST_NESTING = 100

_COUNT = re.compile(r"[*+?]|\{(?:(?P<exactly>[0-9]+)|(?P<least>[0-9]*),(?P<most>[0-9]*))\}")
_SIGNS = {"*": Repetition(0, None), "+": Repetition(1, None), "?": Repetition(0, 1)}
_ANY = CharClass((("\n", "\n"),), negated=True)
_CONTROLS = {"a": "\a", "b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "v": "\v"}
_CODE = re.compile(r"\\(?:x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})")
_OCTAL = re.compile(r"\\[0-7]{1,3}")
_NAMED = re.compile(r"\\N\{([^}]*)\}")

_WHOLE = "a pattern is always matched against the whole word, so leave it out"
_USE_WHERE = "put the condition in a `where` expression"
# What may not stand outside a class: how it starts, its name, and the suggested fix. The first that fits counts.
_REFUSED = (
    (r"[$^]", "an anchor", f"{_WHOLE}, or put `\\` before it if it is a symbol"),
    (r"\\[AZz]", "an anchor", _WHOLE),
    (r"\\[bB]", "a word boundary", "spell out the symbols on each side"),
    (r"\\(?![0-7]{3})[1-9][0-9]?|\(\?P=", "a back-reference", _USE_WHERE),
    (r"\(\?[=!]", "a look-ahead", _USE_WHERE),
    (r"\(\?<[=!]", "a look-behind", _USE_WHERE),
    (r"\(\?P?<", "a named group", "write a plain `(`"),
    (r"\(\?>", "an atomic group", "write a plain `(`"),
    (r"\(\?\(", "a conditional group", "write the cases with `|`"),
    (r"\(\?#", "a comment", "put it after the claim, behind `#`"),
    (r"\(\?[-aiLmsux]+[:)]?", "a flag", "spell out what it stands for, as in `[aA]`"),
    (r"\(\?(?!:)", "an extension", "a group opens with `(` or `(?:`"),
)
_ANY_REFUSED = re.compile("|".join(f"({start})" for start, _, _ in _REFUSED))


def read_pattern(written: syntax.String, machine: Alphabetic | None = None) -> Pattern:
    """A pattern for the inputs of a `machine` may name only the symbols of its alphabet."""
    return _Reader(written, machine).pattern()


@dataclass
class _Group:
    """A group that is still open."""

    start: int
    size_before: int
    branches: int = 1
    factors: int = 0  # in its last branch


class _Reader:
    def __init__(self, written: syntax.String, machine: Alphabetic | None) -> None:
        self._machine = machine
        self._text, self._start = written.text, written.start
        self._at = 0
        self._parts: list[Part] = []
        self._groups = [_Group(0, 0)]
        self._size = 0

    def pattern(self) -> Pattern:
        while self._at < len(self._text):
            self._item()
        if len(self._groups) > 1:
            raise self._error(self._groups[-1].start, "this `(` is never closed; add `)`, or write `\\(`")
        self._close_group()
        return Pattern(self._text, tuple(self._parts))

    def _error(self, at: int, message: str) -> SourceError:
        return SourceError(ExpandedOffset.like(self._start, self._start + 1 + at), message)

    def _accept(self, text: str) -> bool:
        found = self._text.startswith(text, self._at)
        if found:
            self._at += len(text)
        return found

    def _grow(self, size: int, at: int) -> None:
        self._size += size
        if self._size > MOST_SIZE:
            limit = f"the limit of {MOST_SIZE:,} symbols and operators"
            raise self._error(at, f"written out, this pattern is over {limit}; use `*` with a `length`")

    def _item(self) -> None:
        start = self._at
        self._require_regular()
        if self._accept("(?:") or self._accept("("):
            if len(self._groups) > MOST_NESTING:
                raise self._error(start, f"groups are nested over the limit of {MOST_NESTING} deep")
            self._groups.append(_Group(start, self._size))
        elif self._accept("|"):
            group = self._groups[-1]
            self._parts.append(Concatenation(group.factors))
            group.branches, group.factors = group.branches + 1, 0
            self._grow(1, start)
        elif self._accept(")"):
            if len(self._groups) == 1:
                raise self._error(start, "this `)` closes no group; write `\\)` for the symbol")
            self._end_factor(self._close_group().size_before, start)
        else:
            self._parts.append(self._chars())
            self._end_factor(self._size, start)

    def _require_regular(self) -> None:
        if refused := _ANY_REFUSED.match(self._text, self._at):
            _, name, fix = next(row for row, found in zip(_REFUSED, refused.groups(), strict=True) if found)
            raise self._error(self._at, f"`{refused[0]}` is {name}, which patterns lack; {fix}")
        if count := _COUNT.match(self._text, self._at):
            fix = f"write `.{count[0]}` for any symbols, or `\\{count[0]}` for the text itself"
            raise self._error(self._at, f"`{count[0]}` has nothing before it to repeat; {fix}")

    def _close_group(self) -> _Group:
        group = self._groups.pop()
        self._parts.append(Concatenation(group.factors))
        if group.branches > 1:
            self._parts.append(Alternation(group.branches))
        return group

    def _end_factor(self, size_before: int, start: int) -> None:
        """Count the symbol or group that has just been read, and take the repetition that follows it."""
        self._groups[-1].factors += 1
        if self._size == size_before:
            self._grow(1, start)
        count = _COUNT.match(self._text, self._at)
        if count is None:
            return
        repetition = _SIGNS.get(count[0]) or self._counted(count)
        copies = max(1, repetition.least, repetition.most or 0)
        self._grow((self._size - size_before) * (copies - 1) + int(count[0] in _SIGNS), count.start())
        self._parts.append(repetition)
        self._at = count.end()
        if second := _COUNT.match(self._text, self._at):
            name = {"?": "a lazy", "+": "a possessive"}.get(second[0], "a repeated")
            fix = f"leave out the `{second[0]}`, or make a group, as in `(a{count[0]}){second[0]}`"
            message = f"`{count[0]}{second[0]}` is {name} repetition, which patterns lack; {fix}"
            raise self._error(self._at, message)

    def _counted(self, count: re.Match[str]) -> Repetition:
        least, most = count["exactly"] or count["least"], count["exactly"] or count["most"]
        repetition = Repetition(_capped(least), _capped(most) if most else None)
        if repetition.most is not None and repetition.least > repetition.most:
            raise self._error(count.start(), f"`{count[0]}` runs backwards; write `{{{most},{least}}}`")
        return repetition

    def _chars(self) -> CharClass:
        start = self._at
        if self._accept("."):
            return _ANY
        if self._accept("["):
            return self._class(start)
        return self._in_alphabet(start, self._member())

    def _in_alphabet(self, start: int, member: CharClass) -> CharClass:
        """The symbol or range that has just been read."""
        if self._machine is None:
            return member
        alphabet, written = self._machine.alphabet, self._text[start : self._at]
        for first, last in member.ranges:
            for char in map(chr, range(ord(first), ord(last) + 1)):
                if char not in alphabet:
                    what = f"`{char}`" if first == last else f"`{char}`, in the range `{written}`,"
                    known = (
                        f"the alphabet of `{self._machine.name}`, which is {', '.join(alphabet) or 'empty'}"
                    )
                    fix = "add it to the machine's `alphabet`, or take it out of the pattern"
                    raise self._error(start, f"{what} is not in {known}; {fix}")
        return member

    def _class(self, start: int) -> CharClass:
        negated = self._accept("^")
        members: list[CharClass] = []
        while not (members and self._accept("]")):
            if self._at == len(self._text):
                raise self._error(start, "this `[` is never closed; add `]`, or write `\\[`")
            members.append(self._in_alphabet(self._at, self._member_or_range()))
        ranges = dict.fromkeys(each for member in members for each in member.ranges)
        kinds = dict.fromkeys(member.kinds for member in members)
        return CharClass(tuple(ranges), "".join(kinds), negated)

    def _member_or_range(self) -> CharClass:
        start, first = self._at, self._member()
        if self._text[self._at : self._at + 2] in ("-]", "-") or not self._accept("-"):
            return first
        last = self._member()
        written = self._text[start : self._at]
        if first.kinds or last.kinds:
            raise self._error(start, f"`{written}` is no range of symbols; write `\\-` for the symbol `-`")
        low, high = first.ranges[0][0], last.ranges[0][0]
        if low > high:
            raise self._error(start, f"the range `{written}` runs backwards; swap its ends, or write `\\-`")
        return CharClass(((low, high),))

    def _member(self) -> CharClass:
        start, char = self._at, self._text[self._at]
        if char != "\\":
            self._at += 1
        elif (kind := self._text[start + 1 : start + 2]) and kind in "dDsSwW":
            self._at += 2
            return CharClass((), kind)
        else:
            char, self._at = self._escaped(start)
        return CharClass(((char, char),))

    def _escaped(self, start: int) -> tuple[str, int]:
        """The character that an escape stands for, and where the escape ends."""
        if (code := _CODE.match(self._text, start)) and int(code[0][2:], 16) <= sys.maxunicode:
            return chr(int(code[0][2:], 16)), code.end()
        if (code := _OCTAL.match(self._text, start)) and int(code[0][1:], 8) <= 0o377:
            return chr(int(code[0][1:], 8)), code.end()
        if (code := _NAMED.match(self._text, start)) and (named := _character_named(code[1])):
            return named, code.end()
        char = self._text[start + 1 : start + 2]
        if char in _CONTROLS:
            return _CONTROLS[char], start + 2
        if not char or (char.isascii() and char.isalnum()):
            fix = "leave out the `\\`, or write `\\\\` for the symbol `\\`"
            raise self._error(start, f"`\\{char}` starts no escape here; {fix}")
        return char, start + 2


def _capped(digits: str) -> int:
    """A count, or one that is surely too large: Python refuses to read thousands of digits."""
    return int(digits.lstrip("0")[:18] or "0")


def _character_named(name: str) -> str | None:
    try:
        found = unicodedata.lookup(name)
    except (KeyError, ValueError):
        return None
    return found if len(found) == 1 else None
