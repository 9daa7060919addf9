"""The check of a pomset that refutes a claim under hypotheses, by lying outside the closure of the right side.

A set L of pomsets is *closed* if, for each hypothesis `e <= f` and each context C, it has C[u] for every u of e once
it has C[v] for every v of f. An equation is two such hypotheses. In `cka`, L must also have all that orders one of its
pomsets more. Closed sets are an algebra of the theory, with each operation followed by closure (Kappé, Brunet, Silva,
Wagemaker and Zanasi, 2020):

- They are closed under intersection, so each set has a least closed superset.
- If L is closed, so is {x : C[x] in L}, because contexts compose. So closing an operand of `.` or `||` first does not
  change the closure of the product. Closure therefore maps the algebra of all sets onto that of closed sets, keeping
  products and all unions, and with them both stars and every axiom.
- With each name as the closure of its one event, a term is the closure of its pomsets. The empty context shows
  that the hypotheses hold.

So a pomset of x outside the closure of y refutes `x <= y`. The evidence is a finite set S that has the pomset, and
none of y. Wherever a member of S is C[u], S must have C[v] for one v of f. Then the pomsets that are not in S are a
closed superset of y. In `cka`, read "orders C[u] more" for "is C[u]", and leave out also what has less order than S.

If every v is at most as large as u, or f is 0, only pomsets of bounded size matter, so S exists whenever the pomset is
outside the closure. Otherwise it may not. In particular `1 <= f` applies everywhere, and is refused unless f has 1.
"""

from collections.abc import Sequence
from typing import NamedTuple

from cka.algebra.semantics.membership import Language, is_member
from cka.algebra.semantics.occurrences import Occurrences, filled
from cka.core.fuel import Fuel
from cka.core.terms import ONE, Op, Term, flat
from cka.kernel.axioms import Relation, Theory, is_one_model


class Outside(NamedTuple):
    """Pomsets that are said to be outside a closure. The first is the counterexample."""

    pomsets: Sequence[Term]
    replacements: Sequence[Term]  # among them is each v that the check needs


def inclusions(relations: Sequence[Relation]) -> list[tuple[Term, Term]]:
    """Each as a lower and an upper term; an equation both ways."""
    forward = [(each.left, each.right) for each in relations]
    return forward + [(each.right, each.left) for each in relations if each.exact]


def flaw(
    outside: Outside, lower: Term, upper: Term, hypotheses: Sequence[Relation], theory: Theory
) -> str | None:
    """Why the evidence does not refute `lower <= upper`, or None if it does."""
    if is_one_model(theory):
        return f"{theory} takes no hypotheses"
    if not all(map(_is_pomset, (*outside.pomsets, *outside.replacements))):
        return "it has a term that is not a pomset"
    if not is_member(outside.pomsets[0], lower, theory):
        return f"{lower} lacks {outside.pomsets[0]}"
    language, known = Language(upper, theory), set(outside.pomsets)
    for pomset in outside.pomsets:
        if language.has(pomset):
            return f"{upper} has {pomset}"
    for small, large in inclusions(hypotheses):
        if small.nullable and not large.nullable:
            return f"{small} <= {large} applies everywhere"
        occurrences = Occurrences(small, theory, Fuel())
        replacements = [each for each in outside.replacements if is_member(each, large, theory)]
        for pomset in outside.pomsets:
            for context in occurrences.contexts(pomset):
                if known.isdisjoint(filled(context, each) for each in replacements):
                    return f"{small} <= {large} leads out of the set from {pomset}"
    return None


def _is_pomset(term: Term) -> bool:
    return term is ONE or (flat(term) is term and not term.ops & ~(Op.ACTION | Op.SEQ | Op.PAR))
