"""The two searches for one-pass machines: for a machine's places, and for the states of a question's product."""

from collections.abc import Iterable
from typing import NamedTuple

from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.machines.model.machines import Machine
from cka.machines.model.word_sets import WordSet
from cka.machines.semantics.one_pass.checking import transducer_flaw
from cka.machines.semantics.one_pass.places import Move, Node, OnePassView, OutOfReach, Place, Transducer
from cka.machines.semantics.one_pass.questions import Question, State
from cka.search.components import components
from cka.search.paths import ShortestPaths
from cka.search.reachability import Numbering

_REACHES = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128)
_SHORT_REACH = 4
_MOST_PLACES = 60_000  # over all the reaches
_PLACES_A_STATE, _SPARE_PLACES = 24, 1000
_PLACE_COST = 3


class Example(NamedTuple):
    """An input as a question asks, or one that may be so. No shorter input is either."""

    text: str
    is_sure: bool


def transducer_of(
    machine: Machine, words: WordSet, outputs: bool, fuel: Fuel, quick: bool = False
) -> Transducer | None:
    """A confirmed one, with as short a reach as will do. If `quick`, it has only a few places for each state."""
    most = _PLACES_A_STATE * len(machine.states) + _SPARE_PLACES if quick else _MOST_PLACES
    with Fuel(min(most, _MOST_PLACES) * _PLACE_COST, fuel) as share:
        for reach in _REACHES:
            try:
                found = _explored(OnePassView(machine, words, reach, outputs), share)
            except OutOfReach:
                if reach >= max(len(machine.states), _SHORT_REACH):
                    return None  # it goes back further than it can count, so most likely any distance
                continue
            if flaw := transducer_flaw(found, fuel):
                raise InternalError(f"the transducer for {machine.name} is wrong: {flaw}")
            return found
    return None


def _explored(view: OnePassView, fuel: Fuel) -> Transducer:
    """Takes the oldest and the newest place by turns, since going deep soon shows that a reach is too short."""
    numbering, nodes = Numbering([view.start]), dict[int, Node[int]]()
    places, newest, oldest = numbering.states, [0], 0

    def numbered(moves: tuple[Move[Place], ...]) -> tuple[Move[int], ...]:
        known = len(places)
        found = tuple(
            Move(numbering.number(move.target), move.output, move.steps, move.label) for move in moves
        )
        newest.extend(range(known, len(places)))
        return found

    while newest:
        for number in (newest.pop(), oldest):
            if number not in nodes:
                fuel.burn(_PLACE_COST)
                node = view.node(places[number])
                waits = None if node.waits is None else {c: numbered(each) for c, each in node.waits.items()}
                nodes[number] = Node(node.state, node.end, numbered(node.moves), waits)
        oldest = min(oldest + 1, len(places) - 1)
    in_order = [nodes[number] for number in range(len(places))]
    return Transducer(view, places, in_order, _ranks(in_order))


def _ranks(nodes: list[Node[int]]) -> dict[int, int]:
    """A node is ranked after all that it moves to, which never happens if it can reach a cycle."""
    targets = [[move.target for move in node.moves] for node in nodes]
    ranks: dict[int, int] = {}
    for number, *_ in components(range(len(nodes)), targets.__getitem__):
        if all(target in ranks for target in targets[number]):
            ranks[number] = len(ranks)
    return ranks


def explore(question: Question, fuel: Fuel, shorter_than: int | None = None) -> Example | list[State]:
    """Breadth first. Without an example it gives all the states, which are closed unless a length stopped it."""
    states, doubtful = list[State](), None

    def moves(state: State) -> Iterable[tuple[str, State]]:
        """A doubtful example ends the search with its length, at which a sure one may still come."""
        is_last = doubtful is not None or search.distance(state) + 1 == shorter_than
        return () if is_last else question.moves(state, fuel)

    search: ShortestPaths[State, str] = ShortestPaths(question.starts(fuel), moves)
    for state in search:
        if search.distance(state) == (shorter_than if doubtful is None else len(doubtful.text) + 1):
            break
        answer = question.answer(state, fuel)
        if answer == "yes":
            return Example("".join(search.word_to(state)), is_sure=True)
        if answer == "maybe" and doubtful is None:
            doubtful = Example("".join(search.word_to(state)), is_sure=False)
        states.append(state)
    return doubtful or states
