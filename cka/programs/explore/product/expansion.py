"""Expands the notation in the parts of a product, keeping the runs of the automata in them and not only their languages."""

from cka.core.linear_forms import graph_of
from cka.core.products import Product, product_in, product_of
from cka.core.systems import is_tabled
from cka.core.terms import Op, Term, compose, group, node, postorder, rebuild
from cka.core.terms.leaves import leaf
from cka.core.terms.substitution import carried_out
from cka.kernel.terms.graphs import Graph
from cka.programs.explore.product.edge_letters import DIVISIBLE, WHOLE
from cka.programs.explore.product.network import Network
from cka.programs.explore.product.state_space import explored
from cka.programs.explore.runs import StateCounter
from cka.programs.model.letters import hidden


class Expansion:
    def __init__(self, with_steps: bool, counter: StateCounter) -> None:
        """Without steps, runs take one action at a time."""
        self._with_steps = with_steps
        self._counter = counter
        self._memo: dict[Term, Term] = {}
        self._substituted: dict[Term, Term] = {}
        self.needs_steps = (
            False  # whether, in some inner product, a step may leave fewer futures than its actions
        )

    def product(self, row: Term) -> Product:
        return product_of(row, self.expand)

    def expand(self, term: Term) -> Term:
        if not term.ops & ~Op.CORE:
            return term
        memo = self._memo
        for sub in postorder([term], lambda each: [arg for arg in each.args if arg.ops & ~Op.CORE], memo):
            memo[sub] = self._combine(sub, [memo.get(arg, arg) for arg in sub.args])
        return carried_out(memo[term], self._substituted)

    def _combine(self, term: Term, args: list[Term]) -> Term:
        if term.op in (Op.POWER, Op.PPOWER):
            return group(Op.SEQ if term.op == Op.POWER else Op.PAR, args * int(term.label))
        if term.op == Op.PRODUCT:
            return self._composed(self.product(term))
        if term.op != Op.SOLUTION:
            return rebuild(term, args)
        if product_in(term.args[0]):
            return args[0].args[0]
        system = carried_out(args[0], self._substituted)
        graph, labels = graph_of(system)
        if is_tabled(system):
            labels = tuple(node(Op.SEQ, (DIVISIBLE, label)) for label in labels)
        return leaf(graph, int(args[1].label), labels)

    def _composed(self, product: Product) -> Term:
        network = Network(product)
        together = set[Term]()
        if self._with_steps:
            needing = network.needing_steps()
            self.needs_steps |= bool(needing)
            together = needing.union(network.actions if self.needs_steps else product.shown)
        graph = explored(network, together, self._counter)
        numbers: dict[tuple[Term, ...], int] = {}
        rows = [[(numbers.setdefault(step, len(numbers)), to) for step, to in row] for row in graph.edges]
        steps = ([each if each in product.shown else hidden(each) for each in step] for step in numbers)
        labels = tuple(node(Op.SEQ, (WHOLE, compose(Op.PAR, step))) for step in steps)
        return leaf(Graph(rows, graph.finals), graph.start, labels)
