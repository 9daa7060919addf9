"""Resources as tables, and what becomes of an action in the composed automata around its thread."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cka.core.commands import has_command
from cka.core.products import Part, Product, mentioned
from cka.core.step_graphs import Step
from cka.core.terms import Term, sort_key
from cka.programs.explore.lowering.refusals import Refusal
from cka.programs.explore.lowering.threads import Scope, Table
from cka.programs.explore.product.components import Component
from cka.programs.explore.product.edge_letters import with_edge_letters
from cka.programs.explore.product.expansion import Expansion
from cka.programs.explore.runs import StateCounter
from cka.search.reachability import explore


class Seen(NamedTuple):
    name: str  # after the substitutions that reach it
    tables: list[Table]
    shown: bool


def seen_from(scope: Scope | None, action: Term) -> Seen:
    tables: list[Table] = []
    while scope is not None:
        tables += scope.tables.get(action, ())
        if action not in scope.shown:
            return Seen(action.label, tables, False)
        action, scope = scope.shown[action], scope.outer
    return Seen(action.label, tables, True)


def component_of(term: Term, with_steps: bool) -> Component:
    """The automaton of a term without commands."""
    part = Part("", Expansion(with_steps, StateCounter(lambda _: None)).expand(term), mentioned(term))
    (lettered,) = with_edge_letters(Product("", (), (part,), frozenset())).resources
    return Component(lettered.term, lettered.actions)


def table_of(name: str, term: Term, scope: Scope, with_steps: bool) -> Table:
    if has_command(term):
        raise Refusal(f"has a command in the resource `{name}`; make that resource a thread")
    component = component_of(term, with_steps)
    seen = {action: seen_from(scope, action) for action in component.actions}
    if len({each.name for each in seen.values()}) < len(seen):
        raise Refusal(f"gives one name to two actions of the resource `{name}`; keep their names apart")
    together = {action for action, each in seen.items() if with_steps and each.shown}

    def moves(state: int) -> Iterator[tuple[Step, int]]:
        offers = component.offers(state)
        yield from (((), target) for _, target in component.silent(state))
        yield from (((action,), target) for action, targets in offers.items() for target in targets)
        yield from _wide_moves(component, state, sorted(together.intersection(offers), key=sort_key))

    states, rows = explore(0, moves)
    edges = []
    for row in rows:
        targets: dict[tuple[str, ...], dict[int, None]] = {}
        for step, target in row:
            targets.setdefault(tuple(sorted(seen[each].name for each in step)), {})[target] = None
        edges.append({step: tuple(each) for step, each in targets.items()})
    finals = frozenset(at for at, state in enumerate(states) if component.may_end(state))
    return Table(name, component.actions, edges, finals)


def _wide_moves(component: Component, state: int, offered: Sequence[Term]) -> Iterator[tuple[Step, int]]:
    """Any part of a step that can happen can happen too, so steps are found by adding one action at a time."""
    steps: list[tuple[Step, int]] = [((action,), at) for at, action in enumerate(offered)]
    for step, last in steps:
        for at in range(last, len(offered)):
            if options := component.options(state, wider := (*step, offered[at])):
                steps.append((wider, at))
                yield from ((wider, target) for _, target in options)
