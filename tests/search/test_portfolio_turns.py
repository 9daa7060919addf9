"""Searches that take turns."""

from cka.search.portfolio import answers


def test_searches_end_in_the_order_of_their_work_and_all_of_it_is_reported():
    def search(units):
        def run(spend):
            for _ in range(units):
                spend(1)
            return units

        return run

    reported = []
    found = answers([search(50), search(5), search(20)], head_start=3, turn=3, outer=reported.append)
    assert list(found) == [(1, 5), (2, 20), (0, 50)]
    assert sum(reported) == 75
