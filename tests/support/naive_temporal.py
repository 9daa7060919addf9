"""Linear temporal logic by its definition. A position is the set of the atoms that are true there."""

from itertools import product

from hypothesis import strategies as st

from cka.programs.model.formulas import Connective


def apply(operator, *operands):
    return Connective(operator, operands)


def formulas(atoms, max_leaves):
    def extend(inner):
        prefixes = st.sampled_from(["not", "always", "eventually", "always eventually", "eventually always"])
        infixes = st.sampled_from(["until", "until", "and", "or", "->"])
        return st.builds(prefixed, prefixes, inner) | st.builds(apply, infixes, inner, inner)

    return st.recursive(st.sampled_from(atoms), extend, max_leaves=max_leaves)


def prefixed(words, formula):
    for word in reversed(words.split()):
        formula = apply(word, formula)
    return formula


def _unfolded(operator, values, later):
    """Kleene's three values are 0, 0.5 and 1."""
    p, q = values[0], values[-1]
    return {
        "not": 1 - p,
        "and": min(p, q),
        "or": max(p, q),
        "->": max(1 - p, q),
        "always": min(p, later),
        "eventually": max(p, later),
        "until": max(q, min(p, later)),
    }[operator]


def _values(formula, word, loop):
    if not isinstance(formula, Connective):
        return [int(formula in position) for position in word]
    operands = list(zip(*(_values(operand, word, loop) for operand in formula.operands), strict=True))
    values = [int(formula.operator == "always")] * len(word)
    for _ in range(2):
        later = 0.5 if loop is None else values[loop]
        for index in reversed(range(len(word))):
            later = values[index] = _unfolded(formula.operator, operands[index], later)
    return values


def value_on(formula, word, loop=None):
    """The positions from `loop` on repeat for ever. Without it, all after the word is unknown, which is 0.5."""
    return _values(formula, word, loop)[0]


def temporal_subformulas(formula):
    if not isinstance(formula, Connective):
        return []
    inner = [each for operand in formula.operands for each in temporal_subformulas(operand)]
    is_temporal = formula.operator in ("always", "eventually", "until")
    return list(dict.fromkeys([*inner, formula] if is_temporal else inner))


def has_cycle(starts, edges, sets):
    """Whether an endless path meets each set again and again (Emerson and Lei). An edge is (source, sets, target)."""

    def closure(nodes, pairs):
        neighbours, pending, nodes = {}, list(nodes), set(nodes)
        for source, target in pairs:
            neighbours.setdefault(source, []).append(target)
        while pending:
            new = set(neighbours.get(pending.pop(), ())) - nodes
            nodes |= new
            pending += new
        return nodes

    alive, before = closure(starts, [(source, target) for source, _, target in edges]), None
    while alive != before:
        before = alive
        for wanted in [None, *sets]:
            edges = [edge for edge in edges if edge[0] in alive and edge[2] in alive]
            sources = {source for source, met, _ in edges if wanted is None or wanted in met}
            alive = closure(sources, [(target, source) for source, _, target in edges])
    return bool(alive)


def can_fail(formula, starts, steps, atoms_at, threads):
    """By the closure tableau: a node is a position with a guess of each temporal subformula's value at the next one.

    `steps` are (position, the threads that the step is fair to, position).
    """
    temporal = temporal_subformulas(formula)
    guesses = list(product((0, 1), repeat=len(temporal)))

    def value(each, position, guess):
        if not isinstance(each, Connective):
            return int(each in atoms_at(position))
        later = guess[temporal.index(each)] if each in temporal else 0
        return _unfolded(each.operator, [value(operand, position, guess) for operand in each.operands], later)

    edges = []
    for (source, fair_to, target), guess in product(steps, guesses):
        now = tuple(value(each, target, guess) for each in temporal)
        # A true `until` or `eventually` must come to its goal, and a false `always` to a failure.
        settled = {
            each
            for each, truth in zip(temporal, now, strict=True)
            if truth == value(each.operands[-1], target, guess)
        }
        edges.append(((source, now), settled | fair_to, (target, guess)))
    failing = [
        (start, guess) for start, guess in product(starts, guesses) if not value(formula, start, guess)
    ]
    return has_cycle(failing, edges, [*temporal, *threads])
