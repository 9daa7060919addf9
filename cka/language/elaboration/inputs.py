"""What follows `on` in a claim about a machine: a set of inputs."""

import re
from typing import assert_never

from cka.language import syntax
from cka.language.elaboration.machine_index import index_of
from cka.language.elaboration.words import number, require_distinct
from cka.language.source import Misread, Spliced
from cka.model.machines import Inputs, Machine, Stretch
from cka.model.names import unescape

LONGEST_INPUT = 1_000_000
_ITEM = re.compile(
    r"(?:\[(?P<class>(?:\\.|[^\]\\])*)\]|(?P<one>\\.|[^\[\]{}\\]))(?:\{(?P<count>[0-9]{1,9})\})?"
)


def read_inputs(written: syntax.Inputs | None, machine: Machine) -> Inputs:
    match written:
        case None:
            return Inputs()
        case syntax.Lengths():
            return _lengths(written, machine)
        case syntax.Numbers():
            return _numbers(written, machine)
        case syntax.String():
            return Inputs(_pattern(written, machine))
        case _:
            assert_never(written)


def _lengths(written: syntax.Lengths, machine: Machine) -> Inputs:
    length = number(written.length, "this length", LONGEST_INPUT)
    if machine.alphabet and length:
        return Inputs((Stretch(index_of(machine).alphabet, length),), written.or_less)
    if length and not written.or_less:
        raise Misread(written.length.start, f"there is no such input: `{machine.name}` has an empty alphabet")
    return Inputs((), written.or_less)


def _numbers(written: syntax.Numbers, machine: Machine) -> Inputs:
    fields = written.fields
    if not {"0", "1"} <= set(index_of(machine).alphabet):
        raise Misread(written.start, f"binary numbers need 0 and 1 in the alphabet of `{machine.name}`")
    if not fields:
        raise Misread(written.start, "this family of numbers is empty; give at least one")
    require_distinct((field.name for field in fields), "names two inputs; rename one")
    widths = [number(field.width, "this width", LONGEST_INPUT // len(fields)) for field in fields]
    if 0 in widths:
        raise Misread(fields[widths.index(0)].width.start, "a number has at least one bit")
    numbers = tuple((field.name.text, width) for field, width in zip(fields, widths, strict=True))
    return Inputs((Stretch("01", sum(widths)),), False, numbers, written.interleaved, written.highest_first)


def _pattern(written: syntax.String, machine: Machine) -> tuple[Stretch, ...]:
    alphabet = index_of(machine).alphabet
    stretches: list[Stretch] = []
    at = length = 0
    while at < len(written.text):
        place, item = Spliced.like(written.start, written.start + 1 + at), _ITEM.match(written.text, at)
        if item is None:
            message = 'an input pattern is like "1?[01]{8}"; put `\\` before a bracket that is a symbol'
            raise Misread(place, message)
        chars = alphabet if item["one"] == "?" else _class(item["one"] or item["class"], alphabet, place)
        for char in chars:
            if char not in alphabet:
                known = ", ".join(alphabet) or "empty"
                raise Misread(place, f"`{char}` is not in the alphabet of `{machine.name}`, which is {known}")
        count = int(item["count"] or 1)
        if not chars:
            raise Misread(place, "no symbol fits here, so the set of inputs is empty")
        length += count
        if length > LONGEST_INPUT:
            raise Misread(place, f"this input is over the limit of {LONGEST_INPUT:,} symbols")
        if stretches and stretches[-1].symbols == chars:
            count += stretches.pop().length
        if count:
            stretches.append(Stretch(chars, count))
        at = item.end()
    return tuple(stretches)


def _class(text: str, alphabet: str, place: int) -> str:
    """The characters of a class. `a-c` is a range, unless `-` is a symbol."""

    def spelt(match: re.Match[str]) -> str:
        if not match[1] and match[2] > match[3]:
            raise Misread(place, f"the range `{match[0]}` runs backwards; write `{match[0][::-1]}`")
        return match[1] or "".join(map(chr, range(ord(match[2]), ord(match[3]) + 1)))

    chars = unescape(text) if "-" in alphabet else re.sub(r"\\(.)|([^\\])-([^\\])", spelt, text)
    return "".join(dict.fromkeys(chars))
