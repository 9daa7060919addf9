"""A set of inputs, spelt out. This takes room in proportion to their length, so only a worker does it."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby, product

from cka.core.expressions import Expression
from cka.core.expressions.evaluation import value_of
from cka.machines.model.machines import ANY_WIDTH, EveryLength, Inputs, Matching, Stretch
from cka.machines.semantics.patterns import Matcher, matcher_of, matches

_LONGEST_SHOWN = 1000


def only(text: str) -> Inputs:
    return Inputs(tuple(Stretch(char, len(list(repeats))) for char, repeats in groupby(text)))


def classes_of(inputs: Inputs) -> list[str]:
    """For each place, the characters that may stand there."""
    return [symbols for symbols, length in inputs.stretches for _ in range(length)]


def of_lengths(inputs: Inputs | EveryLength, shortest: int, longest: int) -> Inputs:
    """Those of these lengths, of inputs that are not numbers."""
    if isinstance(inputs, EveryLength):
        stretches = (Stretch(inputs.alphabet, longest),) if longest else ()
        return inputs.like._replace(stretches=stretches, shortest=shortest)
    kept, room = [], longest
    for symbols, length in inputs.stretches:
        if room > 0:
            kept.append(Stretch(symbols, min(length, room)))
        room -= length
    return inputs._replace(stretches=tuple(kept), shortest=shortest)


def laid_out(inputs: Inputs, any_width: int = 1) -> Inputs:
    """With the stretches that its numbers and texts need."""
    numbers = tuple((name, any_width if width == ANY_WIDTH else width) for name, width in inputs.numbers)
    texts, stretches = dict(inputs.texts), list[Stretch]()
    for field, (_, width) in enumerate(numbers):
        stretches += only(texts.get(field, "")).stretches
        if stretches and stretches[-1].symbols == "01":
            width += stretches.pop().length
        stretches.append(Stretch("01", width))
    stretches += only(texts.get(len(numbers), "")).stretches
    return inputs._replace(stretches=tuple(stretches), numbers=numbers)


def candidates(inputs: Inputs) -> Iterator[str]:
    """The inputs if there were no `where`, shortest first."""
    classes = classes_of(inputs)
    if inputs.pattern is None:
        return ("".join(word) for length in inputs.lengths for word in product(*classes[:length]))
    matcher = matcher_of(inputs.pattern)
    return (word for length in inputs.lengths for word in _matching(matcher, classes[:length]))


def _matching(matcher: Matcher, classes: Sequence[str]) -> Iterator[str]:
    """Depth first. A place and state that has led to no word is not tried again."""
    word: list[str] = []
    dead_ends: set[tuple[int, int]] = set()
    found = 0
    stack = [(0, iter(classes[0] if classes else ""), found)]
    while stack:
        state, chars, found_before = stack[-1]
        if len(word) == len(classes) and matcher.accepts(state):
            found += 1
            yield "".join(word)
        if (char := next(chars, None)) is None:
            if found == found_before:
                dead_ends.add((len(word), state))
            stack.pop()
            del word[-1:]
        elif (
            not matcher.is_dead(after := matcher.after(state, char))
            and (len(word) + 1, after) not in dead_ends
        ):
            word.append(char)
            stack.append((after, iter(classes[len(word)] if len(word) < len(classes) else ""), found))


def words_of(inputs: Inputs) -> Iterator[str]:
    return (text for text in candidates(inputs) if _is_true(inputs.where, text, inputs))


def is_input(text: str, inputs: Inputs) -> bool:
    return (
        len(text) in inputs.lengths
        and all(map(str.__contains__, classes_of(inputs), text))
        and (inputs.pattern is None or matches(inputs.pattern, text))
        and _is_true(inputs.where, text, inputs)
    )


def is_member(text: str, language: Matching, inputs: Inputs) -> bool:
    """The language's expression may speak of the numbers in the input."""
    return matches(language.pattern, text) and _is_true(language.where, text, inputs)


class NoValue(Exception):
    """A `where` cannot be worked out on some input. The text is the message for users."""


def require_values(text: str, inputs: Inputs, language: Matching | None = None) -> None:
    """Raises `NoValue`. A language's `where` is needed only on the inputs that match its pattern."""
    if _holds(inputs.where, text, inputs, "inputs") and language and matches(language.pattern, text):
        _holds(language.where, text, inputs, "language")


def _holds(where: Expression | None, text: str, inputs: Inputs, owner: str) -> bool:
    if where is None:
        return True
    if (value := value_of(where, values_in(text, inputs))) is not None:
        return bool(value)
    shown = (
        f'"{text}"'
        if len(text) <= _LONGEST_SHOWN
        else f'"{text[:_LONGEST_SHOWN]}..." of length {len(text):,}'
    )
    raise NoValue(
        f"the `where` of the {owner} cannot be worked out on the input {shown}, as when an index is out of range "
        "or a divisor is 0; guard that part, as in `len(w) > 4 and w[4] == '1'`"
    )


def _is_true(where: Expression | None, text: str, inputs: Inputs) -> bool:
    """An expression without a value is not true. `require_values` is what refuses it."""
    return where is None or bool(value_of(where, values_in(text, inputs)))


def values_in(text: str, inputs: Inputs) -> dict[str, int | str]:
    """What the names of an expression stand for."""
    return {"w": text, **numbers_in(text, inputs)}


@lru_cache(maxsize=1)
def bit_places(inputs: Inputs) -> dict[str, list[int]]:
    """For each number, the places of its bits in an input, lowest bit first."""

    def rank(field_and_bit: tuple[int, int]) -> tuple[int, int]:
        field, bit = field_and_bit
        return 0 if inputs.interleaved else field, -bit if inputs.highest_first else bit

    bits = [(field, bit) for field, (_, width) in enumerate(inputs.numbers) for bit in range(width)]
    free = [at for at, symbols in enumerate(classes_of(inputs)) if len(symbols) > 1] if bits else []
    places = dict(zip(sorted(bits, key=rank), free, strict=True))
    return {
        name: [places[field, bit] for bit in range(width)]
        for field, (name, width) in enumerate(inputs.numbers)
    }


def numbers_in(text: str, inputs: Inputs) -> dict[str, int]:
    return {
        name: int("".join(text[at] for at in reversed(places)), 2)
        for name, places in bit_places(inputs).items()
    }
