"""Builds the regular sets that cover the inputs of a claim."""

from collections.abc import Callable, Hashable, Iterable
from typing import NamedTuple, TypeVar

from cka.core.fuel import Fuel
from cka.machines.model.machines import EveryLength, Inputs
from cka.machines.model.patterns import Pattern
from cka.machines.model.word_sets import WordSet
from cka.machines.semantics.patterns import matcher_of
from cka.search.reachability import Numbering, coreachable, explore

S = TypeVar("S", bound=Hashable)
A = TypeVar("A", bound=Hashable)


def word_set(
    start: S, after: Callable[[S, str], S | None], accepts: Callable[[S], bool], alphabet: str, fuel: Fuel
) -> WordSet:
    """That of any deterministic automaton with finitely many states, made as small as can be."""

    def moves(state: S) -> list[tuple[str, S]]:
        fuel.burn(1 + len(alphabet))
        return [(char, target) for char in alphabet if (target := after(state, char)) is not None]

    states, edges = explore(start, moves)
    return WordSet(*minimal(list(map(dict, edges)), list(map(accepts, states)), fuel))


def minimal(
    moves: list[dict[A, int]], finals: list[bool], fuel: Fuel
) -> tuple[tuple[dict[A, int], ...], frozenset[int]]:
    """The moves and final states of the smallest automaton with the same words. All rows list letters in one order.

    Moves that lead to no word are dropped, and then states are split until those of one block have the same words.
    """
    edges = ((state, target) for state, row in enumerate(moves) for target in row.values())
    live = coreachable((state for state, is_final in enumerate(finals) if is_final), edges)
    rows = [{letter: target for letter, target in row.items() if target in live} for row in moves]
    cost = 1 + len(rows) // 8 + sum(map(len, rows)) // 128
    blocks, count = _first_equal((is_final, *row) for is_final, row in zip(finals, rows, strict=True)), 0
    while len(set(blocks)) > count:
        fuel.burn(cost)
        count = len(set(blocks))
        blocks = _first_equal(
            (block, *map(blocks.__getitem__, row.values())) for block, row in zip(blocks, rows, strict=True)
        )
    numbers = Numbering([0, *(block for block in blocks if block in live)])
    return (
        tuple(
            {letter: numbers.number(blocks[to]) for letter, to in rows[at].items()} for at in numbers.states
        ),
        frozenset(number for number, at in enumerate(numbers.states) if finals[at]),
    )


def _first_equal(keys: Iterable[Hashable]) -> list[int]:
    """For each key, the place of the first that is equal to it."""
    first: dict[Hashable, int] = {}
    return [first.setdefault(key, place) for place, key in enumerate(keys)]


def restricted(words: WordSet, pattern: Pattern, inside: bool, fuel: Fuel) -> WordSet:
    """Those of the words that match the pattern, or those that do not."""
    matcher = matcher_of(pattern)

    def after(state: tuple[int, int], char: str) -> tuple[int, int] | None:
        target = words.moves[state[0]].get(char)
        return None if target is None else (target, matcher.after(state[1], char))

    def accepts(state: tuple[int, int]) -> bool:
        return state[0] in words.finals and matcher.accepts(state[1]) == inside

    return word_set((0, 0), after, accepts, words.alphabet, fuel)


class _Part(NamedTuple):
    places: list[str]  # the characters for each
    repeats: bool  # whether they come once or more, or just once


def covering(inputs: Inputs | EveryLength, fuel: Fuel) -> WordSet:
    """A set that has all the inputs. It knows their pattern and the order of their parts, but no length or `where`."""
    like = inputs.like if isinstance(inputs, EveryLength) else inputs
    if like.numbers:
        parts = _parts_of_numbers(like)
    elif isinstance(inputs, EveryLength):
        parts = [_Part([inputs.alphabet], repeats=True)]
    else:
        parts = [_Part([symbols], repeats=length > 1) for symbols, length in inputs.stretches]
    may_stop_early = not like.numbers and (isinstance(inputs, EveryLength) or like.shortest is not None)
    words = _in_turn(parts, may_stop_early, fuel)
    return words if like.pattern is None else restricted(words, like.pattern, True, fuel)


def _parts_of_numbers(inputs: Inputs) -> list[_Part]:
    count, texts = len(inputs.numbers), dict(inputs.texts)
    fixed = [_Part(list(texts.get(at, "")), repeats=False) for at in range(count + 1)]
    if inputs.interleaved:
        have_one_width = len({width for _, width in inputs.numbers}) == 1
        return [fixed[0], _Part(["01"] * (count if have_one_width else 1), repeats=True), fixed[-1]]
    return [*(part for text in fixed[:-1] for part in (text, _Part(["01"], repeats=True))), fixed[-1]]


def _in_turn(parts: list[_Part], may_stop_early: bool, fuel: Fuel) -> WordSet:
    places = [(chars, at, part) for part in parts for at, chars in enumerate(part.places)]

    def after(expected: frozenset[int], char: str) -> frozenset[int] | None:
        found = set()
        for place in expected:
            if place < len(places) and char in places[place][0]:
                _, at, part = places[place]
                may_repeat = part.repeats and at + 1 == len(part.places)
                found |= {place + 1, place - at} if may_repeat else {place + 1}
        return frozenset(found) or None

    alphabet = "".join(dict.fromkeys(char for chars, _, _ in places for char in chars))
    return word_set(frozenset([0]), after, lambda each: may_stop_early or len(places) in each, alphabet, fuel)
