"""The listed runs of a program, against the decision procedure."""

from itertools import product

from hypothesis import given, settings
from test_kat import NOT_P, NOT_Q, RANDOMS, A, B, P, Q, random_program

from cka.algebra.decide.kat import find_difference
from cka.algebra.semantics.short_runs import short_runs
from cka.core.fuel import Fuel
from cka.core.terms import Op, group, seq
from cka.kernel.axioms import Relation

ATOMS = [seq(*letters) for letters in product((P, NOT_P), (Q, NOT_Q))]
STRINGS = [*ATOMS, *(seq(*parts) for parts in product(ATOMS, (A, B), ATOMS))]


def is_below(left, right):
    return find_difference(Relation(left, right, False), (), Fuel()) is None


@settings(max_examples=40)
@given(RANDOMS)
def test_they_are_runs_and_leave_out_no_short_one(choose):
    program = random_program(choose, 4)
    listed = group(Op.SUM, short_runs(program, 1, Fuel()))
    assert is_below(listed, program)
    assert [is_below(each, listed) for each in STRINGS] == [is_below(each, program) for each in STRINGS]
