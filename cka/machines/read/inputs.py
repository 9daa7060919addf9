"""What follows `on` in a claim about a machine: a set of inputs."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import assert_never

from cka.core.expressions import Expression
from cka.core.names import unescape
from cka.language import syntax
from cka.language.elaboration.expressions import read_condition, read_expression, require_bounded
from cka.language.elaboration.words import number, require_distinct
from cka.language.source import ExpandedOffset, SourceError
from cka.machines.model.machines import ANY_WIDTH, EveryLength, Inputs, Stretch
from cka.machines.read.formats.circuits import ImportedCircuit
from cka.machines.read.index import Alphabetic, index_of
from cka.machines.read.named import NamedMachine
from cka.machines.read.patterns import read_pattern
from cka.machines.semantics.inputs import NoValue, candidates, laid_out, of_lengths, require_values, words_of
from cka.machines.semantics.lengths import may_match

LONGEST_INPUT = 1_000_000
_FEW = 256  # inputs, or lengths, that are looked at to see whether the set is empty
_ITEM = re.compile(
    r"(?:\[(?P<class>(?:\\.|[^\]\\])*)\]|(?P<one>\\.|[^\[\]{}\\]))(?:\{(?P<count>[0-9]{1,9})\})?"
)


def implied_inputs(subject: syntax.Name, machines: Sequence[NamedMachine], names_a_language: bool) -> Inputs:
    """What a claim without `on` is about. Its own machine comes first."""
    seeing = [each for each in machines if index_of(each.machine).reads_input]
    if seeing and isinstance(circuit := seeing[0].imported, ImportedCircuit):
        _require_symbols("01", index_of(seeing[0].machine), subject.start)
        return Inputs((Stretch("01", len(circuit.inputs)),))
    if names_a_language and not seeing and machines[0].machine.alphabet:
        seeing = [machines[0]]
    if not all(each.imported and each.imported.is_standard for each in seeing):
        fix = 'add `on ""` for the empty input alone, or `on every input`, or a set such as `on length <= 8`'
        raise SourceError(subject.start, f"this claim does not say which inputs it is about; {fix}")
    return Inputs()


def read_inputs(
    written: syntax.Inputs, where: syntax.String | None, machine: Alphabetic
) -> Inputs | EveryLength:
    return filtered(read_unfiltered(written, machine), where)


def filtered(inputs: Inputs | EveryLength, where: syntax.String | None) -> Inputs | EveryLength:
    if where is not None:
        expression = read_about_inputs(where, inputs, is_condition=True)
        if isinstance(inputs, EveryLength):
            return inputs._replace(like=inputs.like._replace(where=expression))
        inputs = inputs._replace(where=expression)
        few = (
            list(islice(candidates(inputs), _FEW + 1))
            if inputs.longest <= _FEW and not inputs.pattern
            else []
        )
        try:
            for text in few:
                require_values(text, inputs)
        except NoValue as error:
            raise SourceError(where.start, str(error)) from None
        if 0 < len(few) <= _FEW and next(words_of(inputs), None) is None:
            raise SourceError(where.start, "this is true of no input, so the set of inputs is empty")
    return inputs


def read_about_inputs(
    written: syntax.String, inputs: Inputs | EveryLength, is_condition: bool = False
) -> Expression:
    """An expression over `w` and the numbers. Of inputs of every length, only the short ones can be foreseen."""
    if isinstance(inputs, EveryLength):
        inputs = laid_out(inputs.like) if inputs.like.numbers else of_lengths(inputs, 0, 1)
    read = read_condition if is_condition else read_expression
    expression = read(written, [name for name, _ in inputs.numbers])
    require_bounded(expression, written.start, dict(inputs.numbers), inputs.longest, inputs.where)
    return expression


def read_unfiltered(written: syntax.Inputs, machine: Alphabetic) -> Inputs | EveryLength:
    match written:
        case syntax.Lengths():
            return _lengths(written, machine)
        case syntax.AnyLength():
            return _any_length(written, machine)
        case syntax.Numbers():
            return _numbers(written, machine)
        case syntax.String():
            return Inputs(_pattern(written, machine))
        case _:
            assert_never(written)


def _lengths(written: syntax.Lengths, machine: Alphabetic) -> Inputs:
    length = number(written.length, "this length", LONGEST_INPUT)
    if machine.alphabet and length:
        return Inputs((Stretch(machine.alphabet, length),), 0 if written.or_less else None)
    if length and not written.or_less:
        raise SourceError(
            written.length.start, f"there is no such input: `{machine.name}` has an empty alphabet"
        )
    return Inputs()


def _any_length(written: syntax.AnyLength, machine: Alphabetic) -> Inputs | EveryLength:
    alphabet = machine.alphabet
    if written.pattern is None:
        return EveryLength(alphabet, Inputs())
    pattern = read_pattern(written.pattern, machine)
    inputs = _lengths(written.lengths, machine) if written.lengths else None
    possible = list(islice(may_match(pattern, alphabet), _FEW))
    lengths = inputs.lengths if inputs else range(_FEW + 1)
    if not any(possible[lengths.start : lengths.stop]) and (len(possible) < _FEW or lengths.stop <= _FEW):
        words = "no word of such a length" if any(possible) else "no word"
        over = f"over the alphabet of `{machine.name}`, which is {', '.join(alphabet) or 'empty'}"
        raise SourceError(written.pattern.start, f"the set of inputs is empty: this matches {words} {over}")
    return inputs._replace(pattern=pattern) if inputs else EveryLength(alphabet, Inputs(pattern=pattern))


def _numbers(written: syntax.Numbers, machine: Alphabetic) -> Inputs | EveryLength:
    fields = [each for each in written.fields if isinstance(each, syntax.Field)]
    if not {"0", "1"} <= set(machine.alphabet):
        raise SourceError(written.start, f"binary numbers need 0 and 1 in the alphabet of `{machine.name}`")
    if not fields:
        raise SourceError(written.start, "this family of numbers is empty; give at least one")
    require_distinct((field.name for field in fields), "names two inputs; rename one")
    numbers = tuple((field.name.text, _width(field.width, LONGEST_INPUT // len(fields))) for field in fields)
    inputs = Inputs((), None, numbers, written.interleaved, written.highest_first, _texts(written, machine))
    return EveryLength("01", inputs) if any(field.width is None for field in fields) else laid_out(inputs)


def _width(written: syntax.Number | None, most: int) -> int:
    if written is None:
        return ANY_WIDTH
    if (width := number(written, "this width", most)) == 0:
        raise SourceError(written.start, "a number has at least one bit")
    return width


def _texts(written: syntax.Numbers, machine: Alphabetic) -> tuple[tuple[int, str], ...]:
    texts: dict[int, str] = {}
    before, count = 0, sum(isinstance(each, syntax.Field) for each in written.fields)
    for field in written.fields:
        if isinstance(field, syntax.Field):
            before += 1
            continue
        if written.interleaved and 0 < before < count:
            raise SourceError(
                field.start, "interleaved numbers have no place between them; put the text first or last"
            )
        text = unescape(field.text)
        _require_symbols(text, machine, field.start)
        texts[before] = texts.get(before, "") + text
    return tuple(texts.items())


def _require_symbols(chars: str, machine: Alphabetic, place: int) -> None:
    alphabet = machine.alphabet
    for char in chars:
        if char not in alphabet:
            known = ", ".join(alphabet) or "empty"
            raise SourceError(place, f"`{char}` is not in the alphabet of `{machine.name}`, which is {known}")


def _pattern(written: syntax.String, machine: Alphabetic) -> tuple[Stretch, ...]:
    alphabet = machine.alphabet
    stretches: list[Stretch] = []
    at = length = 0
    while at < len(written.text):
        place, item = (
            ExpandedOffset.like(written.start, written.start + 1 + at),
            _ITEM.match(written.text, at),
        )
        if item is None:
            message = 'an input pattern is like "1?[01]{8}"; put `\\` before a bracket that is a symbol'
            raise SourceError(place, message)
        chars = alphabet if item["one"] == "?" else _class(item["one"] or item["class"], alphabet, place)
        _require_symbols(chars, machine, place)
        count = int(item["count"] or 1)
        if not chars:
            raise SourceError(place, "no symbol fits here, so the set of inputs is empty")
        length += count
        if length > LONGEST_INPUT:
            raise SourceError(place, f"this input is over the limit of {LONGEST_INPUT:,} symbols")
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
            raise SourceError(place, f"the range `{match[0]}` runs backwards; write `{match[0][::-1]}`")
        return match[1] or "".join(map(chr, range(ord(match[2]), ord(match[3]) + 1)))

    chars = unescape(text) if "-" in alphabet else re.sub(r"\\(.)|([^\\])-([^\\])", spelt, text)
    return "".join(dict.fromkeys(chars))
