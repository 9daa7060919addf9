"""Intervals against the values themselves."""

from contextlib import suppress
from itertools import combinations_with_replacement, product

import pytest

from cka_encodings.intervals import Interval, result_interval, signed_bits
from cka_encodings.systems import Apply, Constant
from tests.support import naive_systems as naive

INTERVALS = [Interval(*ends) for ends in combinations_with_replacement([-5, -4, -1, 0, 1, 3, 4], 2)]


@pytest.mark.parametrize("operator", [*naive.ARITHMETIC, *naive.UNARY])
def test_an_interval_holds_every_result(operator):
    count = 1 if operator in naive.UNARY else 2
    results = {}
    for values in product(range(-5, 5), repeat=count):
        with suppress(naive.Fault):
            results[values] = naive.evaluate(Apply(operator, tuple(map(Constant, values))), ())
    for operands in product(INTERVALS, repeat=count):
        low, high = result_interval(operator, operands)
        assert low <= high
        for values in product(*(range(each.low, each.high + 1) for each in operands)):
            assert values not in results or low <= results[values] <= high


def test_signed_bits():
    assert signed_bits(Interval(-128, 127)) == 8
    assert signed_bits(Interval(-129, 0)) == signed_bits(Interval(0, 128)) == 9
