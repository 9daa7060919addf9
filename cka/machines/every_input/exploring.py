"""The two searches for one-pass machines: for a machine's places, and for the states of a question's product."""

from typing import NamedTuple

from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.machines.model.machines import Machine
from cka.machines.semantics.one_pass.checking import transducer_flaw
from cka.machines.semantics.one_pass.places import Move, Node, OnePassView, OutOfReach, Place, Transducer
from cka.machines.semantics.one_pass.questions import Question, State
from cka.machines.semantics.word_sets import WordSet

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
    places, numbers, nodes = [view.start], {view.start: 0}, dict[int, Node[int]]()
    newest, oldest = [0], 0

    def numbered(moves: tuple[Move[Place], ...]) -> tuple[Move[int], ...]:
        for move in moves:
            if move.target not in numbers:
                numbers[move.target] = len(places)
                newest.append(len(places))
                places.append(move.target)
        return tuple(Move(numbers[move.target], move.output, move.steps, move.label) for move in moves)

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
    sources: list[list[int]] = [[] for _ in nodes]
    for number, node in enumerate(nodes):
        for move in node.moves:
            sources[move.target].append(number)
    unranked = [len(node.moves) for node in nodes]
    order = [number for number, count in enumerate(unranked) if not count]
    for number in order:
        for source in sources[number]:
            unranked[source] -= 1
            if not unranked[source]:
                order.append(source)
    return {number: rank for rank, number in enumerate(order)}


def explore(question: Question, fuel: Fuel, shorter_than: int | None = None) -> Example | list[State]:
    """Breadth first. Without an example it gives all the states, which are closed unless a length stopped it."""
    level = question.starts(fuel)
    parents: dict[State, tuple[State, str] | None] = dict.fromkeys(level)
    length = 0
    while level and length != shorter_than:
        answers = [question.answer(state, fuel) for state in level]
        for answer in ("yes", "maybe"):
            if answer in answers:
                return Example(_text_to(level[answers.index(answer)], parents), answer == "yes")
        following = []
        for state in level:
            for char, target in question.moves(state, fuel):
                if target not in parents:
                    parents[target] = state, char
                    following.append(target)
        level, length = following, length + 1
    return list(parents)


def _text_to(state: State, parents: dict[State, tuple[State, str] | None]) -> str:
    chars = []
    while (parent := parents[state]) is not None:
        state, char = parent
        chars.append(char)
    return "".join(reversed(chars))
