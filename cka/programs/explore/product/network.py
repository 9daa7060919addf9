"""The runs of a product, as an automaton that is built only as far as it is visited.

Threads that share an action form one component, since a word does not say which of them did it. So each action
belongs to one component of threads, and happens when that and every resource that mentions it offer it.

A move changes few components, and its cost should not depend on the others. So a state is kept in blocks, which
states share, and the network stands at one state at a time, where it knows what is enabled. Visiting another state
updates that for the components that differ.
"""

from array import array
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import compress, count, product
from operator import ne
from typing import NamedTuple

from cka.algebra.automata.step_derivatives import Step
from cka.core.errors import InternalError
from cka.core.products import Part, Product
from cka.core.terms import Op, Term, group, sort_key
from cka.programs.explore.product.components import Component
from cka.programs.explore.product.edge_letters import with_edge_letters
from cka.programs.model.letters import Turn, performed, written
from cka.search.components import overlapping_groups

State = tuple[bytes, ...]  # the state of each component, packed in blocks
Move = tuple[Step, State]
_BLOCK = 64  # components
_PACKED = "I"


class _Local(NamedTuple):
    """A state of one component."""

    offers: dict[int, list[int]]  # by the number of the action
    silent: list[tuple[Step, int]]
    may_end: bool


class Network:
    def __init__(self, plain: Product) -> None:
        self.product = with_edge_letters(plain)
        self.components = [
            Component(
                group(Op.PAR, [thread.term for thread in threads]),
                frozenset().union(*(thread.actions for thread in threads)),
            )
            for threads in _sharing_actions(self.product.threads)
        ]
        self._movers = len(self.components)  # the first so many components are threads
        self.components += [Component(each.term, each.actions) for each in self.product.resources]
        parties: dict[Term, list[int]] = {}
        for at, component in enumerate(self.components):
            for action in sorted(component.actions, key=sort_key):
                parties.setdefault(action, []).append(at)
        self.actions = list(parties)
        self._numbers = {action: number for number, action in enumerate(parties)}
        self.parties = list(parties.values())  # for each action, the components that must all offer it
        self._locals: list[dict[int, _Local]] = [{} for _ in self.components]

        size = len(self.components)
        self.start: State = tuple(
            array(_PACKED, [0] * min(_BLOCK, size - first)).tobytes() for first in range(0, size, _BLOCK)
        )
        # All that follows describes the state that is being visited.
        self._state = self.start
        self._at = [0] * size
        self.offers: list[dict[int, list[int]]] = [{} for _ in range(size)]
        # An action that no thread has is refused once more, for good.
        self._refusals = [len(each) if each[0] < self._movers else len(each) + 1 for each in self.parties]
        self.enabled: set[int] = set()
        self.moving_silently: set[int] = set()  # the components that can move silently
        self.unfinished: set[int] = set()
        for at in range(size):
            self._place(at, 0)
        self._ever_enabled = set(self.enabled)

    def visit(self, state: State) -> None:
        if state is self._state:
            return
        for block in compress(count(), map(ne, state, self._state)):
            new, first = array(_PACKED, state[block]), block * _BLOCK
            for at in compress(count(first), map(ne, new, self._at[first : first + _BLOCK])):
                self._place(at, new[at - first])
        self._state = state
        self._ever_enabled |= self.enabled

    def _place(self, at: int, state: int) -> None:
        offers, silent, may_end = self._locals[at].get(state) or self._local(at, state)
        refusals, enabled, before = self._refusals, self.enabled, self.offers[at]
        for number in before:
            if number not in offers:
                refusals[number] += 1
                enabled.discard(number)
        for number in offers:
            if number not in before:
                refusals[number] -= 1
                if not refusals[number]:
                    enabled.add(number)
        self._at[at], self.offers[at] = state, offers
        (self.moving_silently.add if silent else self.moving_silently.discard)(at)
        (self.unfinished.discard if may_end else self.unfinished.add)(at)

    def _local(self, at: int, state: int) -> _Local:
        """What a resource does in silence is no part of a run's word."""
        component = self.components[at]
        self._locals[at][state] = local = _Local(
            {self._numbers[action]: targets for action, targets in component.offers(state).items()},
            [(performed(letter) if at < self._movers else (), to) for letter, to in component.silent(state)],
            component.may_end(state),
        )
        return local

    def is_complete(self, state: State) -> bool:
        self.visit(state)
        return not self.unfinished

    def possible_actions(self) -> set[Term]:
        """Those that can happen in some state that was visited."""
        return {self.actions[number] for number in self._ever_enabled}

    def possible_hidden_actions(self) -> set[Term]:
        """The same for those that an inner automaton hides, by their own names."""
        visited = (local for states in self._locals[: self._movers] for local in states.values())
        return {action for local in visited for step, _ in local.silent for action in written(step)}

    def needing_steps(self) -> set[Term]:
        """Any step can be taken one action at a time. Only among these may that keep more futures open."""
        return {action for each in self.components if each.steps_may_matter() for action in each.actions}

    def moves(self, state: State, together: Collection[Term] = ()) -> list[Move]:
        """Every silent move and single action, and every wider step that has only actions of `together`."""
        self.visit(state)
        enabled = sorted(self.enabled)
        found = self.single_moves(enabled, sorted(self.moving_silently))
        if together:
            actions = [action for number in enabled if (action := self.actions[number]) in together]
            found += self._wide_moves(sorted(actions, key=sort_key))
        return found

    def single_moves(self, enabled: Iterable[int], moving_silently: Iterable[int]) -> list[Move]:
        """From the state that is being visited: by these actions, and the silent moves of these components."""
        found: list[Move] = []
        offers = self.offers
        for number in enabled:
            parties, step = self.parties[number], (self.actions[number],)
            for targets in product(*[offers[at][number] for at in parties]):
                found.append((step, self._changed(parties, targets)))
        for at in moving_silently:
            found += [(step, self._changed([at], [to])) for step, to in self._locals[at][self._at[at]].silent]
        return found

    def _changed(self, parties: Sequence[int], targets: Sequence[int]) -> State:
        blocks, last = list(self._state), parties[0] // _BLOCK
        block = array(_PACKED, blocks[last])
        for at, target in zip(parties, targets, strict=True):
            if at // _BLOCK != last:
                blocks[last], last = block.tobytes(), at // _BLOCK
                block = array(_PACKED, blocks[last])
            block[at % _BLOCK] = target
        blocks[last] = block.tobytes()
        return tuple(blocks)

    def _shares(self, step: Step) -> dict[int, Step]:
        """The actions of the step that each component takes part in."""
        shares: dict[int, Step] = {}
        for action in step:
            for at in self.parties[self._numbers[action]]:
                shares[at] = (*shares.get(at, ()), action)
        return shares

    def _wide_moves(self, enabled: Sequence[Term]) -> Iterator[Move]:
        """Any part of a step that can happen can happen too, so steps are found by adding one action at a time."""
        steps: list[tuple[Step, int, dict[int, Step], dict[int, list[int]]]] = [((), 0, {}, {})]
        for step, last, shares, targets in steps:
            for index in range(last, len(enabled)):
                action, wider_shares, wider_targets = enabled[index], dict(shares), dict(targets)
                number = self._numbers[action]
                for at in self.parties[number]:
                    wider_shares[at] = share = (*shares.get(at, ()), action)
                    if at not in shares:
                        wider_targets[at] = self.offers[at][number]
                    elif options := self.components[at].options(self._at[at], share):
                        wider_targets[at] = [target for _, target in options]
                    else:
                        break
                else:
                    steps.append((wider := (*step, action), index, wider_shares, wider_targets))
                    for chosen in product(*wider_targets.values()) if step else ():
                        yield wider, self._changed(list(wider_targets), chosen)

    def turns(self, run: Iterable[Move]) -> list[Turn]:
        """A run from the start, in the letters that each part reads."""
        found = []
        self.visit(self.start)
        for step, state in run:
            before = list(self._at)
            self.visit(state)
            letters = self._letters(step, before)
            threads = tuple(letter for at, own in letters.items() if at < self._movers for letter in own)
            found.append(
                Turn(threads, {at - self._movers: own for at, own in letters.items() if at >= self._movers})
            )
        return found

    def _letters(self, step: Step, before: list[int]) -> dict[int, Step]:
        """Of the move that led to the state that is being visited."""
        if step and step[0] in self._numbers:
            options = {
                at: self.components[at].options(before[at], own) for at, own in self._shares(step).items()
            }
        else:
            options = {
                at: [
                    ((letter,), to)
                    for letter, to in self.components[at].silent(before[at])
                    if at >= self._movers or performed(letter) == step
                ]
                for at in compress(count(), map(ne, before, self._at))
            }
        found = {at: letters for at, each in options.items() for letters, to in each if to == self._at[at]}
        if found.keys() != options.keys():
            raise InternalError("a move failed its re-check: some part cannot make it")
        return found


def _sharing_actions(threads: Sequence[Part]) -> list[list[Part]]:
    """The threads in groups, of which no two have an action in common."""
    return [[threads[at] for at in group] for group in overlapping_groups([each.actions for each in threads])]
