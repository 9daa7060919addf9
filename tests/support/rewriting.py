"""Random rewriting by the axioms, done by plain syntactic matching so as not to lean on the checker."""

from cka.core.terms import Op, actions, node, substitute
from cka.kernel.axioms import axioms_of
from support import random_term


def _match(pattern, term, values):
    if pattern.op == Op.ACTION:
        return values.setdefault(pattern, term) is term
    return (pattern.op, len(pattern.args)) == (term.op, len(term.args)) and all(
        _match(part, arg, values) for part, arg in zip(pattern.args, term.args, strict=True)
    )


def places(term):
    yield term, lambda new: new
    for at, arg in enumerate(term.args):
        for sub, put in places(arg):
            yield (
                sub,
                lambda new, at=at, put=put: node(term.op, (*term.args[:at], put(new), *term.args[at + 1 :])),
            )


def rewrite(random, term, theory, ops=Op.CORE, exact=False):
    """One random rewrite: the new term, the axiom's name, and whether it is an equation."""
    options = {}
    for axiom in axioms_of(theory):
        left, right, equation = axiom.conclusion
        if axiom.premises or (left.ops | right.ops) & ~ops or (exact and not equation):
            continue
        for pattern, result in [(left, right), (right, left)][: 1 + equation]:
            for sub, put in places(term):
                if _match(pattern, sub, values := {}):
                    options.setdefault((axiom.name, equation, pattern.op == Op.ACTION), []).append(
                        (result, values, put)
                    )
    key = random.choices(list(options), [1 if expands else 5 for _, _, expands in options])[0]
    result, values, put = random.choice(options[key])
    values = {name: values.get(name) or random_term(random, 1) for name in actions(result)}
    return put(substitute(result, values)), key[0], key[1]


def equal_to(random, term, steps, ops=Op.CORE):
    for _ in range(steps):
        term = rewrite(random, term, "pomset", ops)[0]
    return term
