"""The checkers of findings about one-pass machines. Each gives the reason why a finding is wrong, or None."""

from collections.abc import Collection

from cka.core.fuel import Fuel
from cka.machines.semantics.one_pass.places import Move, Node, OutOfReach, Place, Transducer
from cka.machines.semantics.one_pass.questions import Question, State


def transducer_flaw(transducer: Transducer, fuel: Fuel) -> str | None:
    """Its paths must be the machine's runs, and no endless path without reading may start at a ranked node."""
    view, places, nodes, ranks = transducer
    if places[:1] != [view.start]:
        return "the first place is not the start"
    if len(places) != len(nodes):
        return "there is not one node for each place"

    def spelt(moves: tuple[Move[int], ...]) -> tuple[Move[Place | None], ...]:
        return tuple(Move(places[to] if 0 <= to < len(places) else None, *rest) for to, *rest in moves)  # type: ignore[arg-type]

    for number, (place, node) in enumerate(zip(places, nodes, strict=True)):
        fuel.burn(3)
        waits = None if node.waits is None else {char: spelt(moves) for char, moves in node.waits.items()}
        try:
            if view.node(place) != Node(node.state, node.end, spelt(node.moves), waits):
                return f"node {number} does not have the moves of its place"
        except OutOfReach:
            return f"at node {number} the machine needs a column that was forgotten"
        if number in ranks and not all(
            0 <= ranks.get(move.target, -1) < ranks[number] for move in node.moves
        ):
            return f"a move from node {number} does not lower the rank"
    return None


def closed_set_flaw(question: Question, states: Collection[State], fuel: Fuel) -> str | None:
    """If it has none, then no input is as the question asks."""
    if any(start not in states for start in question.starts(fuel)):
        return "a start is not in the set"
    for state in states:
        if question.answer(state, fuel) != "no":
            return "the claim may be false on an input that ends in the set"
        for char, following in question.moves(state, fuel):
            if following not in states:
                return f"reading {char!r} leaves the set"
    return None
