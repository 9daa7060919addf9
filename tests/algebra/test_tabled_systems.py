"""A written automaton keeps its edges as a table, which must mean what its rows do."""

from hypothesis import given
from hypothesis import strategies as st

from cka.core.linear_forms import graph_of
from cka.core.systems import System, is_tabled, numbering, system_of, tabled_system, variable
from cka.core.terms import ONE, ZERO, Op, action, node

LABELS = [ONE, action("a"), action("b")]
STATES = ("p", "q", '"}]')
rows = st.lists(st.tuples(st.integers(0, 2), st.integers(0, 2)), min_size=1, max_size=4)


def test_rows_of_a_table():
    term = tabled_system("A", STATES, [[(1, 1), (0, 2)], [], []], {0, 1}, LABELS)
    first = node(Op.SUM, (node(Op.SEQ, (action("a"), variable(1))), variable(2), ONE))
    assert system_of(term) == System("A", STATES, (False,) * 3, (first, ONE, ZERO))
    assert numbering(term) == {"p": 0, "q": 1, '"}]': 2}
    assert is_tabled(term)
    assert not is_tabled(system_of(term).term)


@given(st.lists(rows, min_size=3, max_size=3), st.sets(st.integers(0, 2)))
def test_table_and_rows_give_one_graph(edges, finals):
    def spelled(system):
        graph, labels = graph_of(system)
        return [[(labels[label], to) for label, to in row] for row in graph.rows], graph.finals

    term = tabled_system("A", STATES, edges, finals, LABELS)
    assert spelled(term) == spelled(system_of(term).term)
