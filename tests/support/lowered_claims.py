"""True claims of `cka` whose left side is lowered from the right by sliding, denesting and exchange under stars."""

from cka.core.terms import ONE, Op, node
from cka.kernel.axioms import Relation
from support import random_term
from support.rewriting import places

_LARGEST = 45  # nodes of a left side
_OPS = (Op.SEQ, Op.SEQ, Op.SEQ, Op.SUM, Op.PAR, Op.STAR, Op.PSTAR)


def _seq(*parts):
    return parts[0] if len(parts) == 1 else node(Op.SEQ, (parts[0], _seq(*parts[1:])))


def _par(one, other):
    return node(Op.PAR, (one, other))


def _sum(one, other):
    return node(Op.SUM, (one, other))


def _star(body):
    return node(Op.STAR, (body,))


def _many(body):
    return node(Op.PSTAR, (body,))


def _below_loop(loop):
    (x,) = loop.args
    yield from (_seq(loop, loop), _seq(x, loop), _seq(loop, x), _star(loop), node(loop.op, (_seq(x, x),)))
    yield _sum(ONE, _seq(x, loop))
    if x.op == Op.SEQ:
        yield _sum(ONE, _seq(x.args[0], _star(_seq(*x.args[::-1])), x.args[1]))
    if x.op == Op.SUM:
        yield _seq(_star(x.args[0]), _star(_seq(x.args[1], _star(x.args[0]))))
    if loop.op == Op.STAR:
        return
    yield from (_star(x), _many(loop), _par(loop, loop), _sum(ONE, _par(x, loop)), _many(_par(x, x)))
    yield from (_many(_seq(x, loop)), _star(_par(x, loop)))
    if x.op == Op.SEQ:
        y, z = x.args
        yield from (_many(_seq(y, loop, z)), _star(_seq(y, loop, z)), _seq(y, _star(_seq(z, y)), z))
        yield from (_many(_seq(_par(y, y), _par(z, z))), _seq(y, _star(_par(z, y)), z))
    if x.op == Op.SUM:
        yield _par(*map(_many, x.args))


def _below_parallel(x, y):
    yield _seq(x, y)
    if x.op == Op.SEQ:
        yield from (_seq(x.args[0], _par(x.args[1], y)), _seq(_par(x.args[0], y), x.args[1]))
        yield _seq(x.args[0], y, x.args[1])
    if x.op == y.op == Op.SEQ:
        yield _seq(*map(_par, x.args, y.args))
    if x.op & Op.STARS and y.op in (x.op, Op.PSTAR):
        yield from (node(x.op, (node(op, (*x.args, *y.args)),)) for op in (Op.SUM, Op.SEQ, Op.PAR))
    if x.op == Op.SUM:
        yield _sum(*(_par(each, y) for each in x.args))


def _below(term):
    """Terms that one law puts below this one. Every operator has two operands, or one."""
    if term.op & Op.STARS:
        return list(_below_loop(term))
    if term.op == Op.PAR:
        return [*_below_parallel(*term.args), *_below_parallel(*term.args[::-1])]
    if term.op == Op.SEQ and term.args[0].op == Op.SEQ:
        return [_seq(*term.args[0].args, term.args[1])]
    if term.op == Op.SEQ and term.args[1].op == Op.SEQ:
        return [_seq(_seq(term.args[0], term.args[1].args[0]), term.args[1].args[1])]
    return list(term.args) if term.op == Op.SUM else []


def lowered_claim(random):
    def part(most):
        return random_term(random, random.randint(1, most), _OPS, letters)

    letters = random.choice(["a", "ab", "ab", "abc"])
    right = _many(node(random.choice([Op.SEQ, Op.SEQ, Op.PAR, Op.SUM]), (part(5), part(5))))
    while random.random() < 0.45:
        sides = random.sample([right, _many(part(4)) if random.random() < 0.4 else part(4)], 2)
        right = node(random.choice([Op.SEQ, Op.PAR, Op.PAR, Op.SUM]), tuple(sides))
        right = random.choice([right, right, right, _star(right), _many(right)])
    left = right
    for _ in range(random.randint(2, 8)):
        options = [(lower, put) for sub, put in places(left) for lower in _below(sub)]
        if options:
            lower, put = random.choice(options)
            left = put(lower) if put(lower).size <= _LARGEST else left
    return Relation(left, right, False)
