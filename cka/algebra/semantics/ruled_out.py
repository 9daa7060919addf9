"""The check of a word that refutes a claim under hypotheses `r = 0`.

A pomset is ruled out if some context around a pomset of r gives it. Languages that ignore those pomsets form an
algebra of the theory in which each r is 0, so a word that is not ruled out still tells two terms apart there.
"""

from collections.abc import Sequence

from cka.algebra.semantics.membership import Language, is_member
from cka.algebra.semantics.shapes import event_range, factors
from cka.algebra.semantics.theories import has_exchange
from cka.core.terms import Op, Term, actions, add, par, star
from cka.kernel.axioms import Relation, Theory, is_one_model


def parts(pomset: Term, inside: Term, outside: Term, given: Sequence[Relation], theory: Theory) -> bool:
    """Whether the pomset is a word of `inside` that `outside` lacks, and that no hypothesis rules out."""
    return (
        not is_one_model(theory)
        and not pomset.ops & Op.PAR
        and is_member(pomset, inside, theory)
        and not is_member(pomset, outside, theory)
        and all(_spares(hypothesis, pomset, theory) for hypothesis in given)
    )


def _spares(hypothesis: Relation, word: Term, theory: Theory) -> bool:
    """Whether the hypothesis says `r = 0`, of an r that does not rule the word out."""
    left, right, exact = hypothesis
    if _is_empty(right):
        return not _occurs(left, word, theory)
    return exact and _is_empty(left) and not _occurs(right, word, theory)


def _is_empty(term: Term) -> bool:
    fewest, most = event_range(term)
    return fewest > most


def _occurs(term: Term, word: Term, theory: Theory) -> bool:
    """Whether a word of the term is a factor of this one, or under exchange a scattered subword."""
    if has_exchange(theory):
        return is_member(word, par(term, star(add(*actions(word)))), theory)
    letters, language = factors(word, Op.SEQ), Language(term, theory)
    return any(next(language.prefixes(letters[at:]), None) is not None for at in range(len(letters) + 1))
