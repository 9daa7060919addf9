"""Counterexamples by trying pomsets of the left side against the definition of the right side.

In `cka` it is enough to try the pomsets that the left side spells out: the right side is closed under
adding order, so if it has those, it has all that order them more.
"""

from functools import reduce
from itertools import count, islice

from cka.algebra.automata.trimming import short_paths
from cka.algebra.semantics.enumeration import Generators
from cka.algebra.semantics.membership import Language
from cka.algebra.semantics.notation import meaningless
from cka.algebra.semantics.shapes import event_range, factors, in_step, width
from cka.algebra.semantics.theories import has_only_words, joins_in_step
from cka.core.fuel import Fuel
from cka.core.terms import ONE, PRODUCT_OF, Op, Term, alphabet, compose, fold
from cka.kernel.axioms import Theory

_MOST_PROBES = 200  # pomsets kept for each subterm, since each costs a test of membership


def smallest_missing(left: Term, right: Term, theory: Theory, fuel: Fuel) -> Term | None:
    """A smallest pomset of `left` that `right` lacks. Runs until the fuel ends if `left` is infinite."""
    fewest, most = event_range(left)
    if fewest > most:
        return None
    generators, language = Generators(theory, fuel), Language(right, theory, fuel)
    for size in count(int(fewest)):
        if size > most:
            break
        fuel.burn()
        for pomset in generators.of(left, size):
            if not language.has(pomset):
                return pomset
    return None


def probe(left: Term, right: Term, theory: Theory, fuel: Fuel) -> Term | None:
    """A counterexample among few pomsets: for each subterm of `left`, a smallest one that goes through it.

    This finds the wide witnesses of a product of many choices, which a search by size never reaches.
    """

    def glue(op: int, parts: list[Term]) -> Term:
        fuel.burn(len(parts))
        if has_only_words(theory):
            return compose(Op.SEQ, parts)  # for `||`, one of the shuffles
        return reduce(in_step, parts, ONE) if op == Op.PAR and joins_in_step(theory) else compose(op, parts)

    def combine(term: Term, parts: list[list[Term]]) -> list[Term]:
        match term.op:
            case Op.SUM:
                found = [pomset for part in parts for pomset in part]
            case Op.STAR | Op.PSTAR:
                op = PRODUCT_OF[term.op].op
                repeated = [glue(op, [each] * copies) for each in parts[0][:2] for copies in (2, 3)]
                found = [ONE, *parts[0], *repeated]
            case Op.SEQ | Op.PAR:
                least = [part[0] for part in parts]
                changed = (
                    [*least[:at], each, *least[at + 1 :]]
                    for at, part in enumerate(parts)
                    for each in part[1:]
                )
                found = [glue(term.op, items) for items in (least, *islice(changed, _MOST_PROBES))]
            case Op.AUTOMATON:
                found = [
                    glue(Op.SEQ, [*(parts[at][0] for at in before), each, *(parts[at][0] for at in after)])
                    for before, label, after in islice(short_paths(term), _MOST_PROBES)
                    for each in parts[label]
                ]
            case Op.ZERO | Op.ONE | Op.ACTION:
                found = [term]
            case _:
                raise meaningless(term.op)
        return sorted(dict.fromkeys(found), key=lambda pomset: pomset.size)[:_MOST_PROBES]

    language = Language(right, theory, fuel)
    # One with an action that the right side lacks goes first, since testing the others may use up the fuel.
    pomsets = sorted(fold(left, combine), key=lambda pomset: alphabet(pomset) <= alphabet(right))
    return next((pomset for pomset in pomsets if not language.has(pomset)), None)


def has_wider_steps(left: Term, right: Term, theory: Theory) -> bool:
    """Whether a `<*>` gives the left side steps of every width, which the right side lacks. Both are simplified."""
    return joins_in_step(theory) and bool(left.ops & Op.PSTAR) and not right.ops & Op.PSTAR


def wider_word(left: Term, right: Term, theory: Theory, fuel: Fuel) -> Term | None:
    """A word with such a step, if the left side has them."""

    def combine(term: Term, words: list[Term]) -> Term:
        """A word that is empty only for 1, and too wide if the term has a `<*>`."""
        fuel.burn(sum(word.size for word in words) // 8)
        best = max(range(len(words)), key=lambda at: width(words[at]), default=0)
        match term.op:
            case Op.SUM | Op.STAR:
                return words[best]
            case Op.SEQ:
                return compose(Op.SEQ, words)
            case Op.PAR:
                return reduce(in_step, words)
            case Op.PSTAR:
                copies = int(width(right) // width(words[0])) + 1
                fuel.burn(copies * words[0].size // 8)  # shared subterms can make `right` exponentially wide
                return compose(
                    Op.SEQ, [compose(Op.PAR, [step] * copies) for step in factors(words[0], Op.SEQ)]
                )
            case Op.AUTOMATON:
                before, _, after = next(path for path in short_paths(term) if path[1] == best)
                return compose(Op.SEQ, [words[at] for at in (*before, best, *after)])
            case Op.ZERO | Op.ONE | Op.ACTION:
                return term
            case _:
                raise meaningless(term.op)

    return fold(left, combine) if has_wider_steps(left, right, theory) else None
