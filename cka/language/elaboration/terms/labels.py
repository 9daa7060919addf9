"""The label of an edge or a transition, which is one step."""

from cka.core.limits import MAX_SUBTERMS
from cka.core.terms import (
    Op,
    Term,
    compose,
    fold,
    show,
)
from cka.language import syntax
from cka.language.source import SourceError

_IN_A_STEP = Op.ACTION | Op.ONE | Op.PAR | Op.PPOWER | Op.SEQ | Op.POWER


def one_step(term: Term, written: syntax.Node) -> Term:
    """The step that a term with powers, or with 1 in it, stands for."""

    def width(sub: Term, widths: list[int]) -> int:
        in_turn = sum(map(bool, widths)) * (int(sub.label) if sub.op == Op.POWER else 1)
        if sub.ops & ~_IN_A_STEP or (sub.op & (Op.SEQ | Op.POWER) and in_turn > 1):
            raise SourceError(
                written.start, f"`{show(term, 40)}` is not a label; write an action, a step `<a,b>` or `1`"
            )
        total = (
            sum(widths) * int(sub.label)
            if sub.op & (Op.POWER | Op.PPOWER)
            else sum(widths) + (sub.op == Op.ACTION)
        )
        if total > MAX_SUBTERMS:
            raise SourceError(written.start, f"this step is over the limit of {MAX_SUBTERMS:,} actions")
        return total

    def step(sub: Term, steps: list[Term]) -> Term:
        copies = int(sub.label) if sub.op & (Op.POWER | Op.PPOWER) else 1
        return compose(Op.PAR, steps * copies) if steps else sub

    fold(term, width)
    return fold(term, step)
