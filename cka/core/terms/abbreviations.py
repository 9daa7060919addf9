"""Short texts for terms that share much."""

from collections.abc import Iterable, Sequence

from cka.kernel.terms.nodes import Term, action
from cka.kernel.terms.printing import show
from cka.kernel.terms.walk import rebuild, subterms

_DEEPEST = 500  # levels, which is within the parser's limit on brackets


def abbreviate(terms: Sequence[Term], above: int, taken: Iterable[str] = ()) -> tuple[list[str], list[Term]]:
    """Name the repeated subterms of more than `above` nodes: the `let` lines, and the shortened terms.

    Deep subterms are named too, so that the text stays within the limit on nested brackets.
    """
    order = list(subterms(*terms))
    uses = dict.fromkeys(order, 0)
    for sub in [*terms, *(arg for parent in order for arg in parent.args)]:
        uses[sub] += 1
    prefix = "t"
    names = {*taken, *(sub.label for sub in order)}
    while any(name.startswith(prefix) and name[len(prefix) :].isdigit() for name in names):
        prefix += "_"
    lets: list[str] = []
    short: dict[Term, Term] = {}
    depths: dict[Term, int] = {}
    for sub in order:
        short[sub] = rebuild(sub, [short[arg] for arg in sub.args])
        depths[sub] = 1 + max((depths[arg] for arg in sub.args), default=0)
        if (uses[sub] > 1 and short[sub].size > above) or depths[sub] > _DEEPEST:
            depths[sub] = 1
            name = f"{prefix}{len(lets) + 1}"
            lets.append(f"let {name} = {show(short[sub])}")
            short[sub] = action(name)
    return lets, [short[term] for term in terms]
