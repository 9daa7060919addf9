"""Texts whose characters are literals: the inputs of a claim, and the outputs of its runs."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product, zip_longest

from cka_encodings.circuit import FALSE, TRUE, Gates
from cka_encodings.tape import Output

Text = list[dict[str, int]]  # for each place, the literal of each character; past the end none is true


def constant(text: str) -> Text:
    return [{char: TRUE} for char in text]


def spelt(gates: Gates, output: Output, symbols: Sequence[str]) -> Text:
    """A symbol may have several characters."""
    starts = {0: TRUE}
    places: dict[int, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for cell in output:
        one_length = len({len(symbols[symbol]) for symbol in cell}) == 1
        ends = defaultdict(list)
        for (start, here), (symbol, held) in product(starts.items(), cell.items()):
            text, literal = symbols[symbol], gates.all((here, held))
            for at, char in enumerate(text, start):
                places[at][char].append(literal)
            ends[start + len(text)].append(here if one_length else literal)
        starts = {end: gates.any(literals) for end, literals in ends.items()}
    return [{char: gates.any(each) for char, each in places[at].items()} for at in range(len(places))]


def differ(gates: Gates, one: Text, other: Text) -> int:
    nothing: dict[str, int] = {}
    cells = zip_longest(one, other, fillvalue=nothing)
    return gates.any(gates.differ(a.get(char, FALSE), b.get(char, FALSE)) for a, b in cells for char in a | b)


def bits_of(gates: Gates, text: Text, highest_first: bool) -> list[int]:
    """The text as a number, lowest bit first. If that bit comes last, its place depends on the length."""
    bits = [cell.get("1", FALSE) for cell in text]
    if not highest_first:
        return bits
    present = [*(gates.any(cell.values()) for cell in text), FALSE]
    is_last = [gates.all((present[at], -present[at + 1])) for at in range(len(bits))]
    ends = [(at, last) for at, last in enumerate(is_last) if last != FALSE]
    return [
        gates.any(gates.all((last, bits[at - bit])) for at, last in ends if at >= bit)
        for bit in range(len(bits))
    ]
