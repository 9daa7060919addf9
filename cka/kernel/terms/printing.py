"""Terms as ASCII text, with the fewest parentheses that parse back to the same term."""

from collections.abc import Sequence
from typing import Protocol, assert_never

from cka.kernel.terms.operators import Op, Operator

MARK_OPEN, MARK_CLOSE = "\x02", "\x03"

HOLDS, FAILS = "¹", "⁰"  # end the names of the actions that stand for a test and its complement

_INFIX = {Op.SUM: " + ", Op.PAR: " || ", Op.SEQ: "."}
_BINDING = {Op.SUM: 1, Op.PAR: 2, Op.SEQ: 3}
_POSTFIX = {Op.STAR: "*", Op.PSTAR: "<*>", Op.POWER: "^{}", Op.PPOWER: "^<{}>"}
_TIGHTEST = 4


class Tree(Protocol):
    """What printing reads of a `Term`, which prints itself and so cannot be imported here."""

    op: Operator
    label: str
    ops: int
    size: int

    @property
    def args(self) -> Sequence["Tree"]: ...


def show(term: Tree, limit: int | None = None) -> str:
    """The term's text; with a limit, cut off after about that many characters."""
    out: list[str] = []
    length = 0
    stack: list[Tree | str] = [term]
    while stack:
        item = stack.pop()
        if isinstance(item, str):
            out.append(item)
            length += len(item)
            if limit is not None and length > limit and stack:
                return "".join(out) + " ..."
        elif limit is None and _is_list_of_actions(item):
            out.append(_INFIX[item.op].join([_action(arg.label) for arg in item.args]))
        else:
            stack += reversed(_pieces(item))
    return "".join(out)


def _action(name: str) -> str:
    if name[0] == "[":  # a command, whose text is followed by what tells it from others with that text
        return name[: name.rfind("]") + 1]
    return f"!{name[:-1]}" if name[-1] == FAILS else name.removesuffix(HOLDS)


def _is_list_of_actions(term: Tree) -> bool:
    return term.op in _INFIX and term.ops == term.op | Op.ACTION and term.size == len(term.args) + 1


def _pieces(term: Tree) -> list[Tree | str]:
    match term.op:
        case Op.ACTION:
            return [_action(term.label)]
        case Op.SOLUTION | Op.SYSTEM | Op.PRODUCT | Op.VARIABLE | Op.WILDCARD:
            return [term.label]
        case Op.SUM | Op.SEQ | Op.PAR:
            pieces: list[Tree | str] = []
            for arg in term.args:
                pieces += _operand(arg, _BINDING[term.op])
                pieces.append(_INFIX[term.op])
            return pieces[:-1]
        case Op.STAR | Op.PSTAR | Op.POWER | Op.PPOWER:
            return [*_operand(term.args[0], _TIGHTEST - 1), _POSTFIX[term.op].format(term.label)]
        case Op.ZERO:
            return ["0"]
        case Op.ONE:
            return ["1"]
        case Op.SUBST:
            pieces = _operand(term.args[0], _TIGHTEST - 1)
            for index, (name, value) in enumerate(zip(term.label.split(), term.args[1:], strict=True)):
                pieces += [", " if index else "[", f"{_action(name)} := ", value]
            return [*pieces, "]"]
        case Op.AUTOMATON:
            return [f"<automaton {term.label}>"]
        case Op.MARK:
            return [MARK_OPEN, term.args[0], MARK_CLOSE]
        case Op.THREAD:
            return ["(", term.args[0], f")@{term.label}"]
        case _:
            assert_never(term.op)


def _operand(term: Tree, context: int) -> list[Tree | str]:
    op = term.args[0].op if term.op == Op.MARK else term.op
    return ["(", term, ")"] if _BINDING.get(op, _TIGHTEST) <= context else [term]
