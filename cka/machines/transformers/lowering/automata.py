"""The minimal automaton of the words that each pass makes, and the way back from such a word to an input."""

from collections.abc import Iterator, Sequence
from functools import cache

from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.machines.every_input.word_sets import minimal
from cka.machines.transformers.semantics.passes import Automaton, Letter, Node, Pass, Product
from cka.search.paths import shortest_path
from cka.search.subsets import determinise


def image(source: Automaton, through: Pass, fuel: Fuel) -> Automaton:
    product = Product(source, through, fuel)
    subsets, edges = determinise(
        product.starts,
        lambda node: [move[1:] for move in product.moves(node)],
        cache(repr),
        fuel,
        cost=lambda nodes: len(nodes) // 32,
    )
    finals = [any(map(product.may_end, nodes)) for nodes in subsets]
    return Automaton(through.kept, through.backwards, *minimal(list(map(dict, edges)), finals, fuel))


def preimage(source: Automaton, through: Pass, word: Sequence[Letter], fuel: Fuel) -> list[Letter]:
    """A word of `source` from which the pass makes this one. Both are from left to right."""
    product, order = Product(source, through, fuel), -1 if through.backwards else 1
    wanted = word[::order]

    def moves(place: tuple[Node, int]) -> Iterator[tuple[Letter, tuple[Node, int]]]:
        node, done = place
        if done < len(wanted):
            yield from (
                (read, (to, done + 1)) for read, made, to in product.moves(node) if made == wanted[done]
            )

    starts = [(node, 0) for node in product.starts]
    path = shortest_path(starts, moves, lambda place: place[1] == len(wanted) and product.may_end(place[0]))
    if path is None:
        raise InternalError("an automaton has a word that its pass does not make")
    return [letter for letter, _ in path][::order]
