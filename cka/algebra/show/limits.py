"""`solve`, `automaton` and `inspect` run outside a worker's limits, so they refuse what is too large to write out."""

from cka.core.errors import InputError
from cka.core.limits import MAX_SUBTERMS
from cka.core.terms import Op, Term, subterms
from cka.core.terms.sizes import is_larger
from cka.core.terms.substitution import carried_out

_LIST_OF_POWER: dict[int, int] = {Op.POWER: Op.SEQ, Op.PPOWER: Op.PAR}


def require_writable(term: Term) -> None:
    """Powers are written out, and a list takes in the operands of the lists of its own kind."""
    if is_larger([term], MAX_SUBTERMS) or _longest_list(carried_out(term)) > MAX_SUBTERMS:
        raise InputError(
            f"written out, this is over the limit of {MAX_SUBTERMS:,} subterms; try a smaller term"
        )


def _longest_list(term: Term) -> int:
    lengths: dict[Term, int] = {}
    powers = 0
    for sub in subterms(term):
        kind = _LIST_OF_POWER.get(sub.op, sub.op)
        merged = [
            lengths[arg] if kind & Op.LISTS and _LIST_OF_POWER.get(arg.op, arg.op) == kind else 1
            for arg in sub.args
        ]
        copies = int(sub.label) if sub.op in _LIST_OF_POWER else 1
        lengths[sub] = min(copies * sum(merged), MAX_SUBTERMS + 1)
        powers += copies - 1
    return max(powers, *lengths.values())
