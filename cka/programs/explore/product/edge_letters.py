"""Writes the parts of a product in `letters`, so that 0 and the choices of automata survive simplification."""

from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import count

from cka.core.products import Part, Product
from cka.core.terms import (
    ONE,
    ZERO,
    Op,
    Term,
    actions,
    flat,
    fold,
    internal_action,
    node,
    operands,
    rebuild,
    substitute,
)
from cka.core.terms.leaves import leaf, place_of
from cka.core.terms.recursion import Walk, recurse, values_of
from cka.kernel.terms.graphs import Graph, Row
from cka.programs.model.letters import STOP, edge_letter, performed

# The label of an automaton's edge is a sequence that begins with one of these, which a substitution leaves in place.
# The actions of a `DIVISIBLE` edge may happen one at a time. Those of a `WHOLE` edge have edges of their own for that.
DIVISIBLE = internal_action("label", "divisible")
WHOLE = internal_action("label", "whole")
_SMALL = 256  # nodes or edges, up to which a letter for each single edge costs little


def with_edge_letters(product: Product) -> Product:
    labeller = _Labeller()
    threads, resources = labeller.parts(product.threads), labeller.parts(product.resources)
    return product._replace(threads=threads, resources=resources)


class _Labeller:
    def __init__(self) -> None:
        self._occurrences = count()
        self._plain: dict[Term, Term] = {ZERO: STOP}

    def parts(self, parts: Sequence[Part]) -> tuple[Part, ...]:
        """Equal sequential parts share their letters, so that states which only swap them are one state."""
        labelled: dict[Term, Term] = {}
        found = []
        for part in parts:
            term = part.term
            if term not in labelled or (
                term.ops & Op.AUTOMATON and (term.ops & Op.PAR or term.size > _SMALL)
            ):
                labelled[term] = recurse(term, self._label)
            found.append(part._replace(term=labelled[term]))
        return tuple(found)

    def _label(self, term: Term) -> Walk[Term, Term]:
        """There is no memo, since each occurrence of an automaton has a state of its own."""
        if not term.ops & Op.AUTOMATON:
            return fold(term, rebuild, self._plain) if term.ops & Op.ZERO else term
        args: list[Term] = yield from values_of(term.args)
        return self._leaf(term, args) if term.op == Op.AUTOMATON else rebuild(term, args)

    def _leaf(self, term: Term, labels: list[Term]) -> Term:
        """Every state gets an edge `STOP` to a new final state, so that none is trimmed away."""
        place, occurrence = place_of(term), next(self._occurrences)
        graph = place.graph
        numbers: dict[Hashable, int] = {}
        labelled = [STOP]
        rows: list[Row] = []
        for source, row in enumerate(graph.rows):
            # A large automaton reuses letters across states. Under a star, its start competes with any final state.
            scope = source if graph.edge_count <= _SMALL or source == place.state else None
            repeats = Counter[int]()
            rows.append([(0, len(graph.rows))])
            for label, target in row:
                repeats[label] += 1
                if (key := (scope, label, repeats[label])) not in numbers:
                    numbers[key] = len(labelled)
                    labelled.append(_edge(labels[label], f"{occurrence}.{len(labelled)}"))
                rows[-1].append((numbers[key], target))
        return leaf(Graph([*rows, []], [*graph.finals, len(rows)]), place.state, tuple(labelled))


def _edge(marked: Term, name: str) -> Term:
    if marked.op != Op.SEQ or marked.args[0] not in (DIVISIBLE, WHOLE):
        return marked  # of a system, which is read as its words
    kind, label = marked.args
    if kind is WHOLE and not label.ops & ~(Op.ACTION | Op.ONE | Op.PAR):
        step = [each for each in operands(flat(label), Op.PAR) if each is not ONE]
        return STOP if STOP in step else edge_letter(name, step)
    silent = edge_letter(name, ())
    own = {each: edge_letter(f"{name} {each.label}", performed(each)) for each in actions(label)}
    own.pop(STOP, None)
    labelled = substitute(label, own)
    return node(Op.SEQ, (labelled, silent)) if label.nullable else labelled
