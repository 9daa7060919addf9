"""Terms modulo associativity and commutativity: lists are flattened, and `+` and `||` are sorted.

Two terms with one flat form are equal by A1, A2, A6, P1 and P2. The kernel's `ac` rule rests on this.
"""

from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter

from cka.kernel.terms.nodes import Term, group, node
from cka.kernel.terms.operators import Op
from cka.kernel.terms.walk import postorder

sort_key: Callable[[Term], tuple[str, int, int]] = attrgetter("key")


# Is told of each piece of work before it is done, with the length of the list that it makes. It may stop it by raising.
Spend = Callable[[int], None]


def flat(term: Term, spend: Spend | None = None) -> Term:
    """The canonical member of the term's class."""
    if term.is_flat:
        return term
    if term.ac_form is None:
        for sub in postorder((term,), _unflattened):
            if sub.op & Op.LISTS:
                parts = members(sub, _is_flattened)
                if spend:
                    spend(sum(len(flat(part, spend).args) if part.op == sub.op else 1 for part in parts))
                form = join(sub.op, parts)
            else:
                form = node(sub.op, tuple(map(flat, sub.args)), sub.label)
                form.is_flat = True
            if form is not sub:
                sub.ac_form = form
    return term.ac_form or term


def _is_flattened(term: Term) -> bool:
    return term.is_flat or term.ac_form is not None


def _unflattened(term: Term) -> list[Term]:
    return [part for part in members(term, _is_flattened) if not part.is_flat and part.ac_form is None]


def members(term: Term, is_done: Callable[[Term], bool]) -> Sequence[Term]:
    """The operands, with a list's nested lists of its own kind opened, so that a nest is handled in one go.

    A list that is done stays closed. So does one that recurs, from its second place on.
    """
    for arg in term.args:
        if arg.op == term.op and arg.op & Op.LISTS:
            break
    else:
        return term.args
    found = []
    opened = set()
    pending = list(reversed(term.args))
    while pending:
        part = pending.pop()
        if part.op != term.op or is_done(part) or part in opened:
            found.append(part)
        else:
            opened.add(part)
            pending += reversed(part.args)
    return found


def join(op: int, parts: Iterable[Term]) -> Term:
    """The flat sum, sequence or parallel of the parts."""
    items: list[Term] = []
    for part in parts:
        form = part if part.is_flat else flat(part)
        if form.op == op:
            items += form.args
        else:
            items.append(form)
    if op != Op.SEQ:
        items.sort(key=sort_key)
    term = node(op, tuple(items)) if len(items) > 1 else group(op, items)
    term.is_flat = True
    return term
