"""The runs of a product, as a deterministic automaton that is built only as far as it is visited.

Threads that share an action form one component, since a word does not say which of them did it. So each action
belongs to one component of threads, and happens when that and every resource that mentions it offer it.
"""

from collections.abc import Collection, Iterator, Sequence

from cka.automata.step_derivatives import Step
from cka.model.products import Part, Product
from cka.protocols.components import Component
from cka.terms import Op, Term, group, sort_key

State = tuple[int, ...]  # of each component
Move = tuple[Step, State]


class Network:
    def __init__(self, product: Product) -> None:
        groups = _sharing_actions(product.threads)
        self.components = [
            Component(
                group(Op.PAR, [thread.term for thread in threads]),
                frozenset().union(*(thread.actions for thread in threads)),
            )
            for threads in groups
        ]
        self.movers = len(groups)  # the first so many components are threads
        self.components += [Component(each.term, each.actions) for each in product.resources]
        self.start: State = (0,) * len(self.components)
        self.has_runs = all(each.has_word for each in self.components)
        self.parties: dict[Term, list[int]] = {}  # the components that must all offer an action
        for number, component in enumerate(self.components):
            for action in component.actions:
                self.parties.setdefault(action, []).append(number)

    def is_complete(self, state: State) -> bool:
        return all(map(Component.may_end, self.components, state))

    def needing_steps(self) -> set[Term]:
        """Any step can be taken one action at a time. Only among these may that keep more futures open."""
        return {action for each in self.components if each.steps_may_matter() for action in each.actions}

    def after_action(self, state: State, action: Term) -> State | None:
        following = list(state)
        for number in self.parties[action]:
            local = self.components[number].offers(state[number]).get(action)
            if local is None:
                return None
            following[number] = local
        return tuple(following)

    def after(self, state: State, step: Step) -> State | None:
        """The step has only actions that some thread offers."""
        following = list(state)
        for number in {number for action in step for number in self.parties[action]}:
            component = self.components[number]
            local = component.after(state[number], tuple(each for each in step if each in component.actions))
            if local is None:
                return None
            following[number] = local
        return tuple(following)

    def moves(self, state: State, together: Collection[Term] = ()) -> list[Move]:
        """Every single action, and every wider step that has only actions of `together`."""
        found: list[Move] = []
        for component, local in zip(self.components[: self.movers], state, strict=False):
            for action in component.offers(local):
                if (following := self.after_action(state, action)) is not None:
                    found.append(((action,), following))
        if together:
            enabled = sorted((step[0] for step, _ in found if step[0] in together), key=sort_key)
            found += self._wide_moves(state, enabled)
        return found

    def _wide_moves(self, state: State, enabled: Sequence[Term]) -> Iterator[Move]:
        """Any part of a step that can happen can happen too, so steps are found by adding one action at a time."""
        steps: list[tuple[Step, int]] = [((action,), at) for at, action in enumerate(enabled)]
        for step, last in steps:
            for at in range(last, len(enabled)):
                wider = (*step, enabled[at])
                if (following := self.after(state, wider)) is not None:
                    steps.append((wider, at))
                    yield wider, following


def _sharing_actions(threads: Sequence[Part]) -> list[list[Part]]:
    """The threads in groups, of which no two have an action in common."""
    users: dict[Term, list[int]] = {}
    for number, thread in enumerate(threads):
        for action in thread.actions:
            users.setdefault(action, []).append(number)
    groups, placed = [], set()
    for first in range(len(threads)):
        if first in placed:
            continue
        members = [first]
        placed.add(first)
        for member in members:
            for action in threads[member].actions:
                others = [each for each in users.pop(action, ()) if each not in placed]
                placed.update(others)
                members += others
        groups.append([threads[number] for number in sorted(members)])
    return groups
