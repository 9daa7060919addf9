"""Terms as ASCII text, with the fewest parentheses that parse back to the same term."""

from collections.abc import Iterable, Sequence

from cka.terms.core import Op, Term, action
from cka.terms.walk import rebuild, subterms

MARK_OPEN, MARK_CLOSE = "\x02", "\x03"

_INFIX = {Op.SUM: " + ", Op.PAR: " || ", Op.SEQ: "."}
_BINDING = {Op.SUM: 1, Op.PAR: 2, Op.SEQ: 3}
_POSTFIX = {Op.STAR: "*", Op.PSTAR: "<*>", Op.POWER: "^{}", Op.PPOWER: "^<{}>"}
_CONSTANT = {Op.ZERO: "0", Op.ONE: "1"}
_TIGHTEST = 4
_DEEPEST = 500


def show(term: Term, limit: int | None = None) -> str:
    """The term's text; with a limit, cut off after about that many characters."""
    out: list[str] = []
    length = 0
    stack: list[Term | str] = [term]
    while stack:
        item = stack.pop()
        if isinstance(item, str):
            out.append(item)
            length += len(item)
            if limit is not None and length > limit and stack:
                return "".join(out) + " ..."
        elif limit is None and _is_list_of_actions(item):
            out.append(_INFIX[item.op].join([arg.label for arg in item.args]))
        else:
            stack += reversed(_pieces(item))
    return "".join(out)


def _is_list_of_actions(term: Term) -> bool:
    return term.op in _INFIX and term.ops == term.op | Op.ACTION and term.size == len(term.args) + 1


def _pieces(term: Term) -> list[Term | str]:
    op = term.op
    if op in _INFIX:
        pieces: list[Term | str] = []
        for arg in term.args:
            pieces += _operand(arg, _BINDING[op])
            pieces.append(_INFIX[op])
        return pieces[:-1]
    if op in _POSTFIX:
        return [*_operand(term.args[0], _TIGHTEST - 1), _POSTFIX[op].format(term.label)]
    if op == Op.SUBST:
        pieces = _operand(term.args[0], _TIGHTEST - 1)
        for index, (name, value) in enumerate(zip(term.label.split(), term.args[1:], strict=True)):
            pieces += [", " if index else "[", f"{name} := ", value]
        return [*pieces, "]"]
    if op == Op.MARK:
        return [MARK_OPEN, term.args[0], MARK_CLOSE]
    return [_CONSTANT.get(op, term.label)]


def _operand(term: Term, context: int) -> list[Term | str]:
    op = term.args[0].op if term.op == Op.MARK else term.op
    return ["(", term, ")"] if _BINDING.get(op, _TIGHTEST) <= context else [term]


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
