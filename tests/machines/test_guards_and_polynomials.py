"""Cancelling products and heeding guards change no value of an expression, and no failure."""

from functools import cache
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka.core.expressions.evaluation import value_of
from cka.core.expressions.guards import may_be_too_big, ranges_in
from cka.language import syntax
from cka.language.elaboration.expressions import read_condition, read_expression
from cka.machines.engines import gates
from cka.machines.engines.polynomials import cancelled
from support import load, settle
from support.truth_tables import TruthTables

INPUTS = [{"x": x, "y": y, "w": w} for x, y, w in product(range(8), range(4), ["", "10"])]
WIDTHS = {"x": 3, "y": 2}
# The forms of each kind, in which P is a polynomial, A an atom, N a number and C a condition.
FORMS = {
    "P": ["(P + P)", "(P - P)", "(P * P)", "(P * P)", "(P << 2)", "(P == P)", "(P < P)", "(P % A)", "(P & P)", "A"],
    "N": [
        *(f"(N {sign} N)" for sign in ["+", "-", "*", "//", "|", ">>", "and", "or"]),
        *["(N if C else N)", "((not C) and N)", "((not C) or N)", "(1 << (N & 7) - 1)"],
    ],
    "C": [*(f"(N {sign} N)" for sign in ["<", "<=", ">", ">=", "==", "!="]), "(not C)", "(C and C)", "(C or C)", "N"],
    "A": ["A"],
}  # fmt: skip
LEAVES = {
    "P": ["x", "y", "x", "y", "0", "1", "(-2)", "(x // y)"],
    "A": ["y", "3", "(x % y)", "(1 << y - 1)", "(x >> y - 1)", "int(w, 2)", "len(w * y)", "len(w[x] + w)", "(x and 1 // y)"],
    "N": ["x", "y", "x", "y", "(x - y)", "len(w)", "0", "1", "2", "5", "(-1)"],
    "C": ["(x < 3)", "(x >= y)", "(x - y == 2)", "(x + y < 4)", "(x // 2 > 1)", "(x >> 1 == 1)", "(3 * x <= 7)", "w"],
}  # fmt: skip


@cache
def written(kind, depth):
    def filled(form):
        return st.tuples(*(written(c, depth - 1) if c in FORMS else st.just(c) for c in form)).map("".join)

    leaves = st.sampled_from(LEAVES[kind])
    return st.one_of(*map(filled, FORMS[kind]), leaves) if depth else leaves


def read(text, reader=read_expression):
    return reader(syntax.String(0, 0, text), ["x", "y"])


def in_python(text, values):
    try:
        return eval(text, {}, dict(values))
    except (ArithmeticError, IndexError, ValueError):
        return None


@settings(max_examples=150)
@given(
    st.sampled_from(["{0} * {1} - {1} * {0} + {2}", "{0} * ({1} + {2}) == {1} * {0}", "x if y else {0} * {1} * 0", "{0}"]),
    st.tuples(*[written("P", 2) | written("A", 0)] * 3),
)  # fmt: skip
def test_cancelling_keeps_each_value_and_each_failure(form, parts):
    text = form.format(*parts)
    expression, code = cancelled(read(text)), compile(text, "expression", "eval")
    assert [value_of(expression, each) for each in INPUTS] == [in_python(code, each) for each in INPUTS]


@pytest.mark.parametrize(
    "text",
    [
        "x * y - y * x + x + y",
        "x * y - y * (x + 1) + y",
        "(x + y) * (x - y) - x * x + y * y",
        "(x + y) * (x + y) == x * x + (x * y << 1) + y * y",
        "(x ^ y) * (x % 5) - (x % 5) * (y ^ x)",
    ],
)
def test_products_that_cancel_are_gone(text):
    assert "*" not in cancelled(read(text))


def test_an_expression_keeps_its_shape_unless_a_product_is_saved():
    expression = read("(y + 1) * (x + y) + y * x")
    assert cancelled(expression) == expression


@settings(max_examples=100)
@given(written("N", 2), written("C", 2))
def test_bounds_and_gates_hold_on_the_inputs_that_pass(text, condition):
    text = f"({text}) * 1"
    expression, where = read(text), read(condition, read_condition)
    low, high = ranges_in(expression, WIDTHS, 2, where)[-1]
    values = [in_python(text, each) for each in INPUTS]
    tables = TruthTables(len(INPUTS))
    numbers = {name: tables.number([each[name] for each in INPUTS]) for name in "xy"}
    w, outputs = tables.text([each["w"] for each in INPUTS]), [abs(each or 0) for each in values]
    wrong = tables.rows(gates.differs(tables, expression, numbers, w, [], tables.number(outputs), 0, where))
    for each, value, output, is_wrong in zip(INPUTS, values, outputs, wrong, strict=True):
        if in_python(condition, each):
            assert value is None or low <= value <= high
            assert is_wrong == (value != output)


@pytest.mark.parametrize(
    ("text", "where", "too_big"),
    [
        ("1 << x", "x < 64", False),
        ("1 << x", "x < y and y <= 64", False),
        ("1 << x + y", "not x + y > 64", False),
        ("1 << x - y", "x - y < 8", False),
        ("1 << x", "x == 3 or 64 > 2 * x", False),
        ("1 << x", "x >> 6 == 0", False),
        ("'1' * x", "0 < x < 9", False),
        ("1 << x if x < 64 else 0", "1", False),
        ("x >= 64 or 1 << x", "1", False),
        ("1 << x", "x > 64", True),
        ("1 << x", "x < 64 or y", True),
        ("1 << y", "x < 64", True),
        ("0 if x < 64 else 1 << x", "1", True),
        ("(x < 64 and y) + (1 << x)", "1", True),
    ],
)
def test_a_guard_bounds_a_shift(text, where, too_big):
    assert may_be_too_big(read(text), {"x": 24, "y": 24}, 48, read(where, read_condition)) == too_big


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ('"x * y - y * (x + 1) + y" on x: 20 bits, y: 20 bits', "proved"),
        ('"(x // y) * x - x * (x // y)" on x: 12 bits, y: 12 bits', "refuted"),
        ('"(1 << x) < 0" on x: 24 bits where "x < 64"', "proved"),
        ('"(1 << x) >> 63" on x: 24 bits where "x < 63"', "proved"),
        ('"(1 << x) >> 63" on x: 24 bits where "x < 64"', "refuted"),
        ('"x > 9" on x: 24 bits where "x < 64 and 1 << x < 1000"', "proved"),
    ],
)
def test_claims_about_a_machine_that_gives_zero(claim, verdict):
    module = load("machine Zero { start: s final: z   s -> s : read 0|1 into 1   s -> z : read _ into 1 }")
    assert settle(f"Zero computes {claim}", module=module).verdict == verdict
