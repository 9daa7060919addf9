"""A set of inputs, spelt out. This takes room in proportion to their length, so only a worker does it."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby, product

from cka.model.machines import Inputs, Stretch


def only(text: str) -> Inputs:
    return Inputs(tuple(Stretch(char, len(list(repeats))) for char, repeats in groupby(text)))


def classes_of(inputs: Inputs) -> list[str]:
    """For each place, the characters that may stand there."""
    return [symbols for symbols, length in inputs.stretches for _ in range(length)]


def words_of(inputs: Inputs) -> Iterator[str]:
    classes = classes_of(inputs)
    return ("".join(word) for length in inputs.lengths for word in product(*classes[:length]))


def is_input(text: str, inputs: Inputs) -> bool:
    return len(text) in inputs.lengths and all(map(str.__contains__, classes_of(inputs), text))


@lru_cache(maxsize=1)
def bit_places(inputs: Inputs) -> dict[str, list[int]]:
    """For each number, the places of its bits in an input, lowest bit first."""

    def rank(field_and_bit: tuple[int, int]) -> tuple[int, int]:
        field, bit = field_and_bit
        return 0 if inputs.interleaved else field, -bit if inputs.highest_first else bit

    bits = [(field, bit) for field, (_, width) in enumerate(inputs.numbers) for bit in range(width)]
    places = {bit: at for at, bit in enumerate(sorted(bits, key=rank))}
    return {
        name: [places[field, bit] for bit in range(width)]
        for field, (name, width) in enumerate(inputs.numbers)
    }


def numbers_in(text: str, inputs: Inputs) -> dict[str, int]:
    return {
        name: int("".join(text[at] for at in reversed(places)), 2)
        for name, places in bit_places(inputs).items()
    }
