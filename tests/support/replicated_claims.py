"""Random claims with `<*>`: true ones by a chain of sound steps, and near misses of those."""

from cka.core.terms import ONE, Op, action, add, compose, flat, node, operands, star
from support import random_term


def _seq(*parts):
    return compose(Op.SEQ, parts)


def _par(*parts):
    return compose(Op.PAR, parts)


def _many(body):
    return star(body, Op.PSTAR)


def _halves(random, term, op):
    parts = list(operands(term, op))
    if op == Op.PAR:
        random.shuffle(parts)
    cut = random.randint(1, len(parts) - 1) if len(parts) > 1 else random.randint(0, 1)
    return compose(op, parts[:cut]), compose(op, parts[cut:])


def _below(random, term, theory):
    """Terms that are below this one."""
    found, exchange = [], theory != "lockstep"
    if term.op == Op.SUM:
        found += [random.choice(term.args)]
    if term.op == Op.STAR:
        (z,) = term.args
        found += [_seq(term, term), _seq(z, term), add(ONE, _seq(term, z)), star(_seq(z, z)), star(term)]
    if term.op == Op.PAR and exchange:
        x, y = _halves(random, term, Op.PAR)
        (u, v), (w, h) = _halves(random, x, Op.SEQ), _halves(random, y, Op.SEQ)
        found += [_seq(x, y), _seq(_par(u, w), _par(v, h)), _seq(u, y, v), _seq(u, _par(v, y))]
    if term.op == Op.PSTAR:
        (z,) = term.args
        found += [_par(term, term), _par(z, term), add(ONE, _par(z, term)), _many(term), _many(_par(z, z))]
        if exchange:
            u, v = _halves(random, z, Op.SEQ)
            inside = _seq(u, term, v)
            found += [star(z), star(term), _seq(term, term), inside, _many(inside), star(inside)]
    return found


def _after(term, letter):
    """In `interleaving`, the derivatives of the term by an action."""
    args = term.args
    match term.op:
        case Op.SUM:
            return [rest for arg in args for rest in _after(arg, letter)]
        case Op.SEQ:
            later = _seq(*args[1:])
            skipped = _after(later, letter) if args[0].nullable else []
            return [_seq(rest, later) for rest in _after(args[0], letter)] + skipped
        case Op.PAR:
            places = [(rest, at) for at, arg in enumerate(args) for rest in _after(arg, letter)]
            return [_par(rest, *args[:at], *args[at + 1 :]) for rest, at in places]
        case Op.STAR | Op.PSTAR:
            return [(_seq if term.op == Op.STAR else _par)(rest, term) for rest in _after(args[0], letter)]
    return [ONE] if term is letter else []


def _above(random, term, theory):
    """Terms that are above this one by the laws of a model."""
    found = [add(term, random_term(random, 2)), star(term)] if random.random() < 0.2 else []
    if theory == "interleaving" and term.op & Op.PARALLEL:
        rests = {_seq(each, rest): None for each in map(action, "abc") for rest in _after(term, each)}
        found += [add(*rests, *[ONE] * term.nullable)]
    if term.op == Op.PSTAR and (z := term.args[0]).op == Op.SEQ:
        first, later = z.args[0], _seq(*z.args[1:])
        if theory == "interleaving" and first.op == Op.ACTION:
            found += [_par(_many(first), _many(later)), add(ONE, _seq(first, _many(add(first, later))))]
            if z.size == 3 and later.op == Op.ACTION:
                found += [star(_seq(first, term, later))] * 3
        if theory == "lockstep" and not first.ops & (Op.SEQ | Op.STAR) and not first.nullable:
            some = _seq(_par(first, _many(first)), _par(later, _many(later)))
            found += [_seq(_many(first), _many(later)), add(ONE, some)] * 2
    if theory == "lockstep" and term.op == Op.STAR and not term.args[0].ops & (Op.SEQ | Op.STAR):
        found += [star(_many(term.args[0]))]
    if theory == "lockstep" and term.op == Op.PSTAR:
        found += [star(_many(add(*map(action, "abc"))))] * (random.random() < 0.2)
    return found


def _changed(random, term, options):
    """The term with one of the options in place of a subterm that has some."""
    places = [((), term)]
    for path, sub in places:
        places += [((*path, (sub, at)), arg) for at, arg in enumerate(sub.args)]
    random.shuffle(places)
    for path, sub in places:
        if found := options(sub):
            new = random.choice(found)
            for parent, at in reversed(path):
                new = node(parent.op, (*parent.args[:at], new, *parent.args[at + 1 :]))
            return flat(new)
    return term


def true_claim(random, theory, steps=6, size=7):
    """The two sides of an inclusion that holds in the theory."""
    letters = random.choice(["a", "ab", "ab", "abc"])

    def some(most):
        return random_term(random, random.randint(1, most), letters=letters)

    start = _many(_seq(some(size // 2), some(size // 2)) if random.random() < 0.6 else some(size))
    for _ in range(random.choice([0, 0, 1, 1, 2])):
        other = _many(some(size)) if random.random() < 0.3 else some(3)
        around = [_seq(start, other), _seq(other, start), _par(start, other), add(start, other)]
        start = random.choice([*around, _many(_seq(other, start)), _many(_seq(other, start, some(1)))])
    left = right = flat(start)
    for _ in range(random.randint(1 if theory == "cka" else 0, steps)):
        left = _changed(random, left, lambda sub: _below(random, sub, theory))
    for _ in range(0 if theory == "cka" else random.randint(1, 3)):
        right = _changed(random, right, lambda sub: _above(random, sub, theory))
    return left, right


def near_miss(random, theory, steps=6, size=7):
    """A true claim with one slip in it, or turned round, which may well leave it true."""

    def slips(sub):
        if sub.op == Op.ACTION:
            return [ONE, add(ONE, sub), _seq(sub, sub), *map(action, "ab")]
        if sub.op & Op.STARS:
            return [star(sub.args[0], Op.STARS ^ sub.op), sub.args[0]]
        if sub.op & (Op.SEQ | Op.PAR):
            return [_par(*sub.args), _seq(*reversed(sub.args))]
        return []

    left, right = true_claim(random, theory, steps, size)
    slipped = (_changed(random, left, slips), right), (left, _changed(random, right, slips))
    return random.choice([*slipped, *slipped, (right, left)])
