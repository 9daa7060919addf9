"""Random explicit automata, for tests and benchmarks."""

from cka.algebra.decide.finite import Nfa


def random_automaton(choose, size, density, finals, letters=2):
    """Tabakov and Vardi's model: `density * size` edges for each letter, and a share of final states."""
    edges = [{} for _ in range(size)]
    for letter in range(letters):
        for pair in choose.sample(range(size * size), min(size * size, round(density * size))):
            edges[pair // size].setdefault(letter, []).append(pair % size)
    return Nfa([0], {0, *choose.sample(range(size), int(finals * size))}, edges)


def renumbered(choose, automaton):
    size = len(automaton.edges)
    new = choose.sample(range(size), size)
    edges = [{} for _ in new]
    for state, row in enumerate(automaton.edges):
        edges[new[state]] = {letter: [new[each] for each in targets] for letter, targets in row.items()}
    return Nfa([new[each] for each in automaton.starts], {new[each] for each in automaton.finals}, edges)
