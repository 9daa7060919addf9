"""`pomset`: every claim, by unique factorisation.

A non-empty pomset is an action, a word of two or more factors that are not sequential, or a multiset of
two or more that are not parallel. Call the sequential pomsets of a `.` or `*` subterm, and the parallel
pomsets of a `||` or `<*>` subterm, that subterm's *token*. At each level a term is then a language of
words, or of multisets, over actions and the tokens of smaller subterms.

To the right side, a factor matters only through the set of its tokens that hold it, and fewer is worse.
So each left token is split, from the inside out, into *cells*: the minimal such sets, each with a pomset.
Cells are the letters of the level above. At the top, the question is inclusion of words.

Multisets are compared by commutative derivatives. Where both sides have `<*>` those may not end, and the level falls
back on semilinear sets. Each level can cost an exponential.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from cka.algebra.automata.simplify import choice, loop, product
from cka.algebra.automata.words import WordAutomaton
from cka.algebra.decide.budgets import Budget
from cka.algebra.decide.pomsets import semilinear
from cka.algebra.decide.pomsets.multisets import MultisetAutomaton
from cka.algebra.semantics.notation import meaningless
from cka.core.fuel import Fuel
from cka.core.terms import (
    ONE,
    PARALLEL,
    PRODUCT_OF,
    SEQUENTIAL,
    Op,
    Product,
    Term,
    actions,
    compose,
    fold,
    internal_action,
    node,
    rebuild,
)
from cka.core.terms.leaves import lone_labels
from cka.core.terms.recursion import Asking, Walk, answer, recurse
from cka.search.antichain import antichain_search
from cka.search.paths import word_of

_Found = Iterator[tuple[frozenset[int], list["Cell"]]]
_Token = tuple[Term, tuple[Term, ...]]  # a left token, and the right letters to split it against
_BAGS_TRIAL = Budget(3000, per_node=200)  # small beside the cost of loading isl


class Cell(NamedTuple):
    holders: frozenset[Term]  # the right side's letters that this factor can stand for
    pomset: Term
    events: int


def _readings_of(terms: Sequence[Term], level: Product) -> Asking[tuple[Term, Product], Term, list[Term]]:
    readings = []
    for term in terms:
        readings.append(term if term.op == Op.ACTION else (yield term, level))
    return readings


def _lone_operands(term: Term) -> Sequence[Term]:
    """Those that can give a pomset of the term while the others give nothing."""
    if term.op == Op.AUTOMATON:
        return [term.args[label] for label in lone_labels(term)]
    busy = [arg for arg in term.args if not arg.nullable]
    return term.args if term.nullable else busy if len(busy) == 1 else ()


class _Inclusion:
    def __init__(self, fuel: Fuel, shortcuts: bool) -> None:
        self._fuel = fuel
        self._shortcuts = shortcuts
        self._letter_of: dict[Term, Term] = {}
        self._token_of: dict[Term, Term] = {}
        self._alphabets: dict[Term, list[Term]] = {}
        self._readings: dict[tuple[Term, Product], Term] = {}
        self._cells: dict[_Token, list[Cell]] = {}

    def read(self, term: Term, level: Product) -> Term:
        """The term as an expression in the level's own product and star, with letters for tokens."""
        return self._readings.get((term, level)) or recurse((term, level), self._reading, self._readings)

    def _reading(self, key: tuple[Term, Product]) -> Walk[tuple[Term, Product], Term]:
        term, level = key
        match term.op:
            case Op.ZERO | Op.ONE | Op.ACTION:
                return term
            case Op.SUM:
                return choice((yield from _readings_of(term.args, level)))
            case Op.SEQ | Op.PAR | Op.STAR | Op.PSTAR:
                if term.op not in level:
                    return (yield from self._as_token(term, level))
                parts = yield from _readings_of(term.args, level)
                return product(level.op, parts) if term.op == level.op else loop(parts[0], level.star)
            case Op.AUTOMATON:
                if level is PARALLEL:
                    return (yield from self._as_token(term, level))
                return rebuild(term, (yield from _readings_of(term.args, level)))
            case _:
                raise meaningless(term.op)

    def _as_token(self, term: Term, level: Product) -> Walk[tuple[Term, Product], Term]:
        """Besides its token, a term has whatever one operand gives while the others give nothing."""
        letter = self._letter_of.setdefault(term, internal_action("token", len(self._letter_of)))
        self._token_of[letter] = term
        parts = yield from _readings_of(_lone_operands(term), level)
        return choice([letter, *parts, ONE] if term.nullable else [letter, *parts])

    def _alphabet(self, token: Term) -> list[Term]:
        if token not in self._alphabets:
            self._alphabets[token] = actions(token)
        return self._alphabets[token]

    def _letters(
        self, left: Term, rights: Sequence[Term]
    ) -> Asking[_Token, list[Cell], dict[Term, list[Cell]]]:
        """The cells of each letter of a left reading, against the letters of the right readings."""
        theirs = actions(*rights)
        self._fuel.burn(len(theirs) // 4)
        by_action: dict[Term, list[Term]] = {}
        for letter in theirs:
            for each in self._alphabet(self._token_of[letter]) if letter in self._token_of else ():
                by_action.setdefault(each, []).append(letter)
        letters = {}
        for letter in actions(left):
            token = self._token_of.get(letter)
            if token is None:
                letters[letter] = [Cell(frozenset([letter]), letter, 1)]
                continue
            related = dict.fromkeys(
                other for each in self._alphabet(token) for other in by_action.get(each, ())
            )
            letters[letter] = yield token, tuple(related)
        return letters

    def _split(self, key: _Token) -> Walk[_Token, list[Cell]]:
        token, letters = key
        level = SEQUENTIAL if token.op == Op.AUTOMATON else PRODUCT_OF[token.op]
        # A token holds all of itself, so that much need not be computed.
        own = {letter for letter in letters if self._token_of[letter] is token}
        others = [letter for letter in letters if letter not in own]
        rights = [self.read(self._token_of[letter], level) for letter in others]
        left = self.read(token, level)
        inner = yield from self._letters(left, rights)
        cells: list[Cell] = []
        for numbers, factors in self._classify(left, rights, inner, level):
            holders = frozenset([*own, *(others[number] for number in numbers)])
            if not any(cell.holders <= holders for cell in cells):
                pomset = compose(level.op, [factor.pomset for factor in factors])
                cells = [cell for cell in cells if not holders <= cell.holders]
                cells.append(Cell(holders, pomset, sum(factor.events for factor in factors)))
            if not numbers:
                break
        return cells

    def _classify(
        self, left: Term, rights: list[Term], letters: dict[Term, list[Cell]], level: Product
    ) -> _Found:
        if level is SEQUENTIAL:
            yield from self.words(left, rights, letters, 2, self._fuel)
        elif not (left.ops & Op.PSTAR and any(right.ops & Op.PSTAR for right in rights)):
            yield from self._multisets(left, rights, letters, self._fuel)
        else:
            # The derivatives may be endless here, but they often are not, and are then far cheaper.
            with self._fuel.share(_BAGS_TRIAL.given(left.size) if self._shortcuts else 0) as trial:
                yield from self._multisets(left, rights, letters, trial)
                return
            yield from self._semilinear(left, rights, letters)

    def words(
        self, left: Term, rights: list[Term], letters: dict[Term, list[Cell]], least: int, fuel: Fuel
    ) -> _Found:
        automaton = WordAutomaton(fuel)

        def after(state: int, holders: frozenset[Term]) -> list[int]:
            moves = automaton.moves(state)
            return [target for holder in holders for target in moves.get(holder, ())]

        starts = [automaton.state(right) for right in rights]
        return _search(left, letters, least, starts, after, automaton.finals.__contains__, fuel)

    def _multisets(
        self, left: Term, rights: list[Term], letters: dict[Term, list[Cell]], fuel: Fuel
    ) -> _Found:
        """A multiset can be read in any one order, so the left side is read as words."""
        as_words = fold(left, lambda sub, args: node(_AS_WORDS.get(sub.op, sub.op), tuple(args), sub.label))
        return _search(
            as_words, letters, 2, rights, MultisetAutomaton(fuel).after, lambda rest: rest.nullable, fuel
        )

    def _semilinear(self, left: Term, rights: list[Term], letters: dict[Term, list[Cell]]) -> _Found:
        basis = list(dict.fromkeys(cell for cells in letters.values() for cell in cells))
        mine = {letter: [basis.index(cell) for cell in cells] for letter, cells in letters.items()}
        theirs = {
            each: [at for at, cell in enumerate(basis) if each in cell.holders] for each in actions(*rights)
        }
        if basis:
            images = [semilinear.image(right, theirs, len(basis), self._fuel) for right in rights]
            whole = semilinear.image(left, mine, len(basis), self._fuel)
            for numbers, counts in semilinear.cells(
                whole, images, [cell.events for cell in basis], self._fuel
            ):
                yield numbers, [cell for cell, count in zip(basis, counts, strict=True) for _ in range(count)]

    def missing(self, left: Term, right: Term) -> Term | None:
        one, other = self.read(left, SEQUENTIAL), self.read(right, SEQUENTIAL)
        letters = answer(self._letters(one, [other]), self._split, self._cells)
        for holders, factors in self.words(one, [other], letters, 0, self._fuel):
            if not holders:
                return compose(Op.SEQ, [factor.pomset for factor in factors])
        return None


_AS_WORDS = dict(zip(PARALLEL, SEQUENTIAL, strict=True))


def _search(
    left: Term,
    letters: dict[Term, list[Cell]],
    least: int,
    starts: Sequence[Any],
    after: Callable[[Any, frozenset[Term]], list[Any]],
    final: Callable[[Any], bool],
    fuel: Fuel,
) -> _Found:
    """Words of `left` of at least that many cells, with the right automata that accept each. None is
    given whose set of those contains an earlier one's."""
    automaton = WordAutomaton(fuel)
    States = frozenset[tuple[int, Any]]

    def moves(place: tuple[int, int]) -> Iterator[tuple[Cell, int, list[tuple[int, int]]]]:
        state, length = place
        for letter, targets in automaton.moves(state).items():
            places = [(target, min(length + 1, least)) for target in targets]
            yield from ((cell, cell.events, places) for cell in letters[letter])

    def step(states: States, cell: Cell) -> States:
        return frozenset([(number, new) for number, state in states for new in after(state, cell.holders)])

    found: list[frozenset[int]] = []
    for (state, length), states, trail in antichain_search(
        (automaton.state(left), 0), frozenset(enumerate(starts)), moves, step, fuel
    ):
        if length == least and state in automaton.finals:
            numbers = frozenset(number for number, other in states if final(other))
            if not any(map(numbers.issuperset, found)):
                found.append(numbers)
                yield numbers, word_of(trail)


def missing(left: Term, right: Term, fuel: Fuel, shortcuts: bool = True) -> Term | None:
    return _Inclusion(fuel, shortcuts).missing(left, right)
