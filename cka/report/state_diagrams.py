"""The states and edges of a small named automaton, to be shown as soon as it is asked for.

A written automaton keeps the names of its states. Any other is shown as `cka automaton --minimal` prints it.
"""

from typing import NamedTuple

from cka.algebra.show.automata import automaton_facts
from cka.algebra.show.limits import require_writable
from cka.core.drawings import label
from cka.core.errors import InputError
from cka.core.linear_forms import graph_of
from cka.core.notation import Expander
from cka.core.products import Product
from cka.core.systems import is_tabled, numbering
from cka.core.terms import Op, Term, show
from cka.programs.explore.language import language_of
from cka.programs.explore.product.network import Network

_MOST_STATES = 500  # of a product, before it is made minimal
_MOST_AT_ONCE = 8  # threads, and actions that a state offers: every set of those may be a step
_MOST_EDGES = 1000
_LONGEST_STEP = 60


class StateDiagram(NamedTuple):
    start: str
    finals: list[str]
    edges: list[tuple[str, str, str]]  # each with its source, its step and its target

    def drawing(self) -> str:
        ends = (state for source, _, target in self.edges for state in (source, target))
        numbers = {state: at for at, state in enumerate(dict.fromkeys([self.start, *self.finals, *ends]))}
        lines = [
            "digraph automaton {",
            "  rankdir=LR",
            "  node [fontname=Helvetica]",
            "  edge [fontname=Helvetica]",
        ]
        lines += ["  entry [shape=point]", "  entry -> s0"]
        for state, number in numbers.items():
            lines.append(
                f"  s{number} [label={label(state)}, peripheries={2 if state in self.finals else 1}]"
            )
        for source, step, target in self.edges:
            lines.append(f"  s{numbers[source]} -> s{numbers[target]} [label={label(step)}]")
        return "\n".join([*lines, "}", ""])


def state_diagram(term: Term) -> StateDiagram | None:
    """None if the term does not name an automaton, or names a large one."""
    if term.op != Op.SOLUTION:
        return None
    try:
        diagram = _written(term) if is_tabled(term.args[0]) else _built(term)
    except InputError:
        return None
    return diagram if len(diagram.edges) <= _MOST_EDGES else None


def _written(term: Term) -> StateDiagram:
    system, start = term.args
    states, (graph, labels) = list(numbering(system)), graph_of(system)
    edges = [
        (states[source], show(labels[step], _LONGEST_STEP), states[target])
        for source, row in enumerate(graph.rows)
        for step, target in row
    ]
    return StateDiagram(states[int(start.label)], [states[each] for each in sorted(graph.finals)], edges)


def _built(term: Term) -> StateDiagram:
    require_writable(term)
    facts = automaton_facts(Expander(_tiny_product)(term), "lockstep", minimise=True)
    edges = [(edge["from"], edge["label"], edge["to"]) for edge in facts["transitions"]]
    return StateDiagram(facts["start"], facts["final"], edges)


def _tiny_product(product: Product) -> Term:
    """A walk by single actions is cheap, and tells whether building all the steps would be."""
    network = Network(product)
    states = [network.start]
    for state in states:
        moves = network.moves(state)
        if max(len(moves), len(product.threads)) > _MOST_AT_ONCE or len(states) > _MOST_STATES:
            raise InputError(f"`{product.name}` is too large to show")
        states += [target for target in dict.fromkeys(target for _, target in moves) if target not in states]
    return language_of(product, lambda _: None)
