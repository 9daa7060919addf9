"""Claims about automata that have no `||` but steps. Both sides become tables of numbers.

Such a side spells words of steps. In `pomset` and `lockstep` two of those are one pomset only if they are one word,
so steps are letters. Under exchange a step also has each way to cut it into smaller steps, one after another, and no
other word of steps. So the right side's steps are cut into the left side's letters, and in `interleaving` the steps
of both sides are cut into actions.
"""

from collections.abc import Sequence

from cka.algebra.automata.words import WordAutomaton
from cka.algebra.decide.answers import Difference
from cka.algebra.decide.budgets import Budget
from cka.algebra.decide.finite import Nfa
from cka.algebra.decide.finite.nfa import SILENT
from cka.algebra.decide.silent_moves import missing_with_silent_moves
from cka.algebra.model.witnesses import Side
from cka.algebra.semantics.theories import has_exchange, has_only_words
from cka.core.fuel import Fuel
from cka.core.terms import (
    ONE,
    Op,
    Term,
    actions,
    compose,
    internal_action,
    minus,
    operands,
    substitute,
    subterms,
)
from cka.core.terms.leaves import place_of
from cka.kernel.axioms import Theory

_TABLES = Budget(20_000, per_node=8)  # edges; a claim whose tables are larger is better read on demand
_LARGEST_PAID = 1_000_000  # nodes that earn fuel; a term that shares much has far more than are ever read
_QUICK_TRY = 1500  # fuel to refute the second half of an equation, before the first is settled
_Edges = list[dict[int, list[int]]]


class Tables:
    """`left <= right` for two simplified terms."""

    def __init__(self, left: Term, right: Term, theory: Theory, fuel: Fuel) -> None:
        self._fuel = fuel
        self._letters: dict[Term, int] = {}
        self._left = self._table(left)
        mine = actions(left) if has_only_words(theory) else list(self._letters)
        self._right = self._table(right)
        if has_only_words(theory):
            self._cut_steps(self._left.edges, mine)
        if has_exchange(theory):
            self._cut_steps(self._right.edges, mine)

    def missing(self, fuel: Fuel) -> Term | None:
        word = missing_with_silent_moves(self._left, self._right, fuel)
        steps = list(self._letters)
        return None if word is None else compose(Op.SEQ, [steps[letter] for letter in word])

    def _letter(self, step: Term) -> int:
        return SILENT if step is ONE else self._letters.setdefault(step, len(self._letters))

    def _table(self, term: Term) -> Nfa:
        if term.op != Op.AUTOMATON or not all(label is ONE or _is_step(label) for label in term.args):
            return self._by_derivatives(term)
        place, letters = place_of(term), list(map(self._letter, term.args))
        edges: _Edges = []
        for row in place.graph.rows:
            moves: dict[int, list[int]] = {}
            for label, target in row:
                moves.setdefault(letters[label], []).append(target)
            edges.append(moves)
        return Nfa([place.state], set(place.graph.finals), edges)

    def _by_derivatives(self, term: Term) -> Nfa:
        """Each step stands as an action of its own."""
        names = {sub: internal_action("step", sub) for sub in subterms(term) if sub.op == Op.PAR}
        steps = {name: step for step, name in names.items()}
        automaton = WordAutomaton(self._fuel)
        start = automaton.state(substitute(term, names))
        edges: _Edges = []
        for state, (top, rest) in enumerate(automaton.stacks):  # which grows as its states are opened
            if top.op == Op.ACTION:
                edges.append({self._letter(steps.get(top, top)): [rest]})
            else:
                targets = automaton.silent_moves(state)
                self._fuel.burn(len(targets))
                edges.append({SILENT: targets} if targets else {})
        return Nfa([start], automaton.finals, edges)

    def _cut_steps(self, edges: _Edges, pieces: Sequence[Term]) -> None:
        """Lets each step be taken a piece at a time, through new states that have the rest of it still to do."""
        wide = {letter: step for step, letter in self._letters.items() if step.op == Op.PAR}
        cuts: dict[int, list[tuple[int, int]]] = {}
        halfway: dict[tuple[int, int], int] = {}
        for moves in edges if wide else ():  # which reaches the new states too
            for letter, targets in [(each, moves.pop(each)) for each in list(moves) if each in wide]:
                if letter not in cuts:
                    cuts[letter] = self._cuts(wide[letter], pieces, wide)
                self._fuel.burn(len(cuts[letter]) * len(targets))
                for piece, rest in cuts[letter]:
                    for target in targets:
                        if rest != SILENT and (rest, target) not in halfway:
                            halfway[rest, target] = len(edges)
                            edges.append({rest: [target]})
                        moves.setdefault(piece, []).append(halfway.get((rest, target), target))

    def _cuts(self, step: Term, pieces: Sequence[Term], wide: dict[int, Term]) -> list[tuple[int, int]]:
        """The letters of each piece that is within the step, and of what it leaves. A new step is put in `wide`."""
        self._fuel.burn(len(pieces) // 4)
        found = []
        for piece in pieces:
            if not minus(operands(piece, Op.PAR), step.args):
                rest = compose(Op.PAR, minus(step.args, operands(piece, Op.PAR)))
                found.append((self._letter(piece), self._letter(rest)))
                if rest.op == Op.PAR:
                    wide[self._letter(rest)] = rest
        return found


def _is_step(term: Term) -> bool:
    return all(each.op == Op.ACTION for each in operands(term, Op.PAR))


def has_bare_leaves(*sides: Term) -> bool:
    """Whether no leaf stands inside a larger term, where splitting the claim might spare reading it."""
    return all(side.op == Op.AUTOMATON or not side.ops & Op.AUTOMATON for side in sides)


def tables_of(left: Term, right: Term, theory: Theory, fuel: Fuel) -> Tables | None:
    """None if the claim is of another kind, or its tables would be much larger than it is."""
    if not (left.ops | right.ops) & Op.AUTOMATON:
        return None
    if not all(_is_step(sub) for sub in subterms(left, right) if sub.op & Op.PARALLEL):
        return None
    size = min(left.size + right.size, _LARGEST_PAID)
    fuel.burn(size // 8)
    with fuel.share(_TABLES.given(size)) as share:
        return Tables(left, right, theory, share)
    return None


def difference_in_equation(forward: Tables, backward: Tables, fuel: Fuel) -> Difference | None:
    """One half may be hard to prove while the other is easy to refute, so both get a quick try first."""
    halves: dict[Side, Tables] = {"left": forward, "right": backward}
    differences = []
    for side, tables in list(halves.items()):
        with fuel.share(_QUICK_TRY) as share:
            if found := tables.missing(share):
                differences.append(Difference(found, side))
            del halves[side]
    if differences:
        return min(differences, key=lambda difference: difference.pomset.size)
    for side, tables in halves.items():
        if found := tables.missing(fuel):
            return Difference(found, side)
    return None
