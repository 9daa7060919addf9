"""Terms modulo associativity and commutativity: lists are flattened, and `+` and `||` are sorted.

Two terms with one flat form are equal by A1, A2, A6, P1 and P2. The kernel's `ac` rule rests on this.
"""

from collections.abc import Callable, Iterable
from operator import attrgetter

from cka.terms.core import ONE, Op, Term, group, node
from cka.terms.walk import postorder

sort_key: Callable[[Term], tuple[str, int, int]] = attrgetter("key")


def flat(term: Term) -> Term:
    """The canonical member of the term's class."""
    if term.ac_form is None:
        for sub in postorder((term,), _unflattened):
            if sub.op & Op.LISTS:
                sub.ac_form = join(sub.op, sub.args)
            else:
                sub.ac_form = form = node(sub.op, tuple(map(flat, sub.args)), sub.label)
                form.ac_form = form
    return term.ac_form or term


def _unflattened(term: Term) -> list[Term]:
    return [arg for arg in term.args if arg.ac_form is None]


def join(op: int, parts: Iterable[Term]) -> Term:
    """The flat sum, sequence or parallel of the parts."""
    items: list[Term] = []
    for part in parts:
        form = part.ac_form or flat(part)
        if form.op == op:
            items += form.args
        else:
            items.append(form)
    if op != Op.SEQ:
        items.sort(key=sort_key)
    term = group(op, items)
    term.ac_form = term
    return term


def compose(op: int, parts: Iterable[Term]) -> Term:
    """`join` for a product, leaving out the parts that are 1."""
    return join(op, [part for part in parts if part is not ONE])


def add(*parts: Term) -> Term:
    return join(Op.SUM, parts)


def seq(*parts: Term) -> Term:
    return join(Op.SEQ, parts)


def par(*parts: Term) -> Term:
    return join(Op.PAR, parts)


def star(body: Term, op: int = Op.STAR) -> Term:
    term = node(op, (flat(body),))
    term.ac_form = term
    return term
