"""Each search against a naive version, on small random graphs."""

from itertools import count, islice, product
from math import inf

from hypothesis import given, settings
from hypothesis import strategies as st

from cka.core.fuel import Fuel
from cka.search.antichain import antichain_search
from cka.search.components import components, levels_of, overlapping_groups
from cka.search.paths import ShortestPaths, shortest_path, word_of
from cka.search.reachability import breadth_first, coreachable, depth_first, explore, reachable
from cka.search.subsets import LazySubsets, determinise

STATES, LETTERS = range(6), range(3)
states = st.sampled_from(STATES)
graphs = st.lists(st.tuples(states, st.sampled_from(LETTERS), states), max_size=14)
some_states = st.lists(states, max_size=3)
quick = settings(max_examples=60, derandomize=True, deadline=None)


def moves_in(edges):
    return lambda state: [(label, target) for source, label, target in edges if source == state]


def successors_in(edges):
    return lambda state: [target for source, _, target in edges if source == state]


def image_in(edges):
    return lambda sources, letter: frozenset(
        to for at, label, to in edges if at in sources and label == letter
    )


def distances(edges, starts, cost=lambda _: 1):
    found = dict.fromkeys(starts, 0)
    for _, (source, label, target) in product(STATES, edges):
        if source in found:
            found[target] = min(found.get(target, inf), found[source] + cost(label))
    return found


@quick
@given(graphs, some_states)
def test_each_reachable_state_is_met_once(edges, starts):
    expected = distances(edges, starts)
    for search in (breadth_first, depth_first, reachable):
        assert sorted(search(starts, successors_in(edges))) == sorted(expected)
    assert [expected[each] for each in breadth_first(starts, successors_in(edges))] == sorted(
        expected.values()
    )
    assert coreachable(starts, [(target, source) for source, _, target in edges]) == set(expected)


def test_an_infinite_graph_is_built_only_as_far_as_it_is_visited():
    assert list(islice(breadth_first([1], lambda n: [2 * n, 2 * n + 1]), 4)) == [1, 2, 3, 4]
    assert list(islice(depth_first([1], lambda n: [2 * n, 2 * n + 1]), 4)) == [1, 3, 7, 15]
    assert shortest_path([0], lambda n: [("a", n + 1)], lambda n: n == 2) == [("a", 1), ("a", 2)]
    assert list(islice(components(count(), lambda n: [n ^ 1]), 2)) == [[0, 1], [2, 3]]


@quick
@given(graphs)
def test_the_numbered_graph_is_the_reachable_part(edges):
    found, rows = explore(0, moves_in(edges))
    assert found == list(reachable([0], successors_in(edges)))
    assert [[(label, found[to]) for label, to in row] for row in rows] == list(map(moves_in(edges), found))


@quick
@given(graphs, some_states, st.sampled_from([int, lambda _: 1]))
def test_paths_are_shortest(edges, starts, cost):
    expected, search = distances(edges, starts, cost), ShortestPaths(starts, moves_in(edges), cost)
    assert [expected[state] for state in search] == sorted(expected.values())
    for goal in STATES:
        path = shortest_path(starts, moves_in(edges), goal.__eq__, cost)
        assert (path is not None) == (goal in expected)
        if path is not None:
            assert sum(map(cost, search.word_to(goal))) == search.distance(goal) == expected[goal]
            at = starts
            for label, target in path:
                assert target in image_in(edges)(at, label)
                at = [target]
            assert goal in at


@quick
@given(graphs, some_states)
def test_components_are_the_classes_of_mutual_reachability(edges, starts):
    reach = {state: distances(edges, [state]) for state in STATES}
    found = list(components(starts, successors_in(edges)))
    assert sorted(state for each in found for state in each) == sorted(distances(edges, starts))
    numbers = {state: number for number, each in enumerate(found) for state in each}
    for levels in (numbers, levels_of((source, target) for source, _, target in edges)):
        for one, other in product(levels, repeat=2):
            assert (levels[one] == levels[other]) == (one in reach[other] and other in reach[one])
            assert other not in reach[one] or levels[other] <= levels[one]


@quick
@given(st.lists(st.frozensets(states, max_size=2), max_size=6))
def test_groups_are_joined_by_chains_of_shared_elements(sets):
    edges = [(i, 0, j) for (i, one), (j, other) in product(enumerate(sets), repeat=2) if one & other]
    expected = {tuple(sorted(distances(edges, [place]))) for place in range(len(sets))}
    assert overlapping_groups(sets) == sorted(map(list, expected))


def test_a_long_cycle_needs_no_recursion():
    assert list(map(len, components([0], lambda n: [(n + 1) % 5000]))) == [5000]


@quick
@given(graphs, some_states, st.lists(st.sampled_from([1, 2]), max_size=4))
def test_the_subset_constructions_follow_a_word(edges, starts, word):
    silent = [edge for edge in edges if edge[1] == 0]

    def closure(sources):
        return frozenset(distances(silent, sources))

    def image(sources, letter):
        return closure(image_in(edges)(sources, letter))

    subsets, rows = determinise(starts, moves_in([edge for edge in edges if edge[1]]), int, Fuel(), closure)
    lazy = LazySubsets(closure(starts), image)
    expected, eager_state, lazy_state = closure(starts), 0, 0
    for letter in word:
        expected, lazy_state = image(expected, letter), lazy.after(lazy_state, letter)
        eager_state = dict(rows[eager_state]).get(letter)
        assert lazy.states[lazy_state] == expected
        if not expected:
            assert eager_state is None
            break
        assert subsets[eager_state] == expected


@quick
@given(graphs, graphs)
def test_the_antichain_is_below_every_reachable_pair(left, right):
    after, start = image_in(right), frozenset([0])

    def moves(state):
        return [(letter, 1, [target]) for letter, target in moves_in(left)(state)]

    found = list(antichain_search(0, start, moves, after, Fuel()))
    pairs = reachable(
        [(0, start)], lambda pair: [(to, after(pair[1], a)) for a, to in moves_in(left)(pair[0])]
    )
    for state, others in pairs:
        assert any(state == each and subset <= others for each, subset, _ in found)
    for state, others, trail in found:
        lefts = rights = start
        for letter in word_of(trail):
            lefts, rights = image_in(left)(lefts, letter), after(rights, letter)
        assert state in lefts and rights == others
