"""The search for a run that fails a formula."""

from cka.programs.explore.runs import StateCounter
from cka.programs.explore.temporal.automata import BuchiAutomaton, automaton_of
from cka.programs.explore.temporal.lassos import Path, lasso, run_of
from cka.programs.explore.temporal.product import Node, Product, TransitionSystem
from cka.programs.explore.temporal.tableau import FINISHED, Tableau
from cka.programs.model.claims import Satisfies
from cka.programs.model.formulas import Connective
from cka.programs.model.runs import Counterexample
from cka.search.components import accepting_part
from cka.search.paths import ShortestPaths


def violation(system: TransitionSystem, query: Satisfies, counter: StateCounter) -> Counterexample | None:
    """A shortest finite run that already fails the formula, or else an endless one. No reachable state may fault."""
    automaton = automaton_of(Connective("not", (query.formula,)))
    product = Product(system, automaton, query.fairly)

    def edges(node: Node) -> list[tuple[int, Node]]:
        counter.count()
        return [(label.acceptance, target) for label, target in product.edges(node)]

    part = accepting_part(product.starts(), edges, product.all_sets)
    if part is None:
        return None
    return _bad_prefix(product, automaton, counter) or lasso(product, part)


def _bad_prefix(
    product: Product, automaton: BuchiAutomaton | Tableau, counter: StateCounter
) -> Counterexample | None:
    """Fairness plays no part, since any finite run goes on fairly if the enabled threads take turns."""

    def edges(node: Node) -> Path[Node]:
        counter.count()
        return [
            (label, target)
            for label, target in product.edges(node)
            if label.move is not None and automaton.may_finish(target[1])
        ]

    search = ShortestPaths((node for node in product.starts() if automaton.may_finish(node[1])), edges)
    end = next((node for node in search if node[1] == FINISHED), None)
    if end is None:
        return None
    return Counterexample("formula", run_of(product.state, search.start_of(end), search.path_to(end)))
