"""Expressions mean what Python says, their gates mean the same, and a bad one is refused at its column."""

import warnings
from functools import cache
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka.core.expressions import MOST_SIZE, gives_text
from cka.core.expressions.evaluation import OPERATORS, TooBig, value_of
from cka.core.expressions.ranges import Range, range_of
from cka.language import syntax
from cka.language.elaboration.expressions import read_condition, read_expression, require_bounded
from cka.language.source import SourceError
from cka.machines.engines import gates
from cka_encodings.circuit import FALSE, TRUE, Circuit, TooLarge
from support.truth_tables import TruthTables, words_up_to

SIGNS = ["+", "-", "*", "//", "%", "&", "|", "^", ">>"]
TESTS = ["<", "<=", ">", ">=", "==", "!="]
# The forms of each kind, in which N is a number, T a text, L a list and C anything.
FORMS = {
    "N": [
        *(f"(N {sign} N)" for sign in [*SIGNS, *TESTS, "and", "or"]),
        *(f"(T {sign} T)" for sign in TESTS),
        *["(N << N % 7 - 1)", "(-N)", "(~N)", "(+N)", "(not C)", "(N if C else N)", "(N < N <= N)"],
        *["len(T)", "len(L)", "int(T, 2)", "T.count(T)", "L.count(T)", "(N).bit_count()"],
    ],
    "T": [
        *[
            "(T + T)",
            "(T * (N % 5 - 1))",
            "((N & 3) * T)",
            "(T or T)",
            "(T and T)",
            "(T if C else T)",
            "L[N]",
        ],
        *["T[N]", "T[N:]", "T[:N]", "T[N:N]", "T[::N]", "T[N::N]", "T[:N:N]", "T[N:N:N]"],
    ],
    "L": ["T.split('#')", "T.split('#')", "T.split('11')", "T.split('0#')", "T.split(T)", "L[N:]"],
    "C": ["N", "T", "L", "(C and C)", "(C or C)", "(C if C else C)"],
}
LEAVES = {
    "N": ["x", "y", "(x - 3)", "(1 - y)", "len(w)", "0", "1", "2", "3", "(-1)", "(-2)", "12"],
    "T": ["w", "w", "w", "''", "'0'", "'1'", "'#'", "'11'", "'10#1'"],
    "L": ["w.split('#')"],
    "C": ["x", "w"],
}


@cache
def written(kind, depth):
    def filled(form):
        return st.tuples(*(written(c, depth - 1) if c in FORMS else st.just(c) for c in form)).map("".join)

    leaves = st.sampled_from(LEAVES[kind])
    return st.one_of(*map(filled, FORMS[kind]), *[leaves.map(str) for _ in range(3)]) if depth else leaves


EXPRESSIONS = written("N", 3) | written("T", 3)
INPUTS = [{"x": x, "y": y, "w": w} for x, y, w in product(range(8), range(4), words_up_to(3, "01#"))][::3]


def read(text, names=("x", "y")):
    return read_expression(syntax.String(0, 0, text), names)


def in_python(text, inputs):
    with warnings.catch_warnings(action="ignore"):
        code = compile(text, "expression", "eval")
    for values in inputs:
        try:
            yield eval(code, {}, values)
        except (ArithmeticError, IndexError, ValueError):
            yield None


def symbolic(inputs):
    tables = TruthTables(len(inputs))
    numbers = {name: tables.number([each[name] for each in inputs]) for name in "xy"}
    return tables, numbers, tables.text([each["w"] for each in inputs])


def require_right_gates(text, inputs):
    expression, values = read(text), list(in_python(text, inputs))
    tables, numbers, w = symbolic(inputs)
    shortest = min(len(each["w"]) for each in inputs)
    assert tables.rows(gates.is_true(tables, expression, numbers, w, shortest)) == list(map(bool, values))
    for shift in (0, 1):  # the right outputs, and then those of the neighbours
        outputs = values[shift:] + values[:shift]
        if gives_text(expression):
            outputs = [each or "" for each in outputs]
            wrong = gates.differs(tables, expression, numbers, w, tables.text(outputs), [])
        else:
            outputs = [abs(each or 0) for each in outputs]
            wrong = gates.differs(tables, expression, numbers, w, [], tables.number(outputs))
        assert tables.rows(wrong) == [value != output for value, output in zip(values, outputs, strict=True)]


@settings(max_examples=200)
@given(EXPRESSIONS)
def test_values_are_pythons(text):
    expression, inputs = read(text), INPUTS[::7]
    values = [value_of(expression, each) for each in inputs]
    assert values == list(in_python(text, inputs))
    assert {type(value) for value in values} <= {str if gives_text(expression) else int, type(None)}


@given(written("C", 3))
def test_a_condition_has_pythons_truth(text):
    expression, inputs = read_condition(syntax.String(0, 0, text), ["x", "y"]), INPUTS[::7]
    assert [bool(value_of(expression, each)) for each in inputs] == list(map(bool, in_python(text, inputs)))


@settings(max_examples=200)
@given(EXPRESSIONS, st.booleans())
def test_gates_give_pythons_values(text, one_length):
    try:
        require_right_gates(text, [each for each in INPUTS if len(each["w"]) == 3 or not one_length])
    except TooLarge as error:
        assert any(reason in str(error) for reason in ("separator", "of a list", "places"))


@pytest.mark.parametrize(
    "text",
    [
        *(f"(x - 4) {sign} (y - 2)" for sign in [*SIGNS, *TESTS, "<<"]),
        *(f"(x * 9 - 20) {sign} {by}" for sign in ("//", "%") for by in (0, 1, 2, 3, 4, -1, -3, -4, 100)),
        "(x - 4).bit_count()",
        "'0' * w.count('0') + '1' * w.count('1')",
        "int('0' + w, 2) % 3 == 0",
        "int(w.split('#')[0], 2) + int(w.split('#')[1], 2)",
        "w.split('11')[y - 2]",
        "w.count('11') + w.count('')",
        "w[x - 4]",
        "w[x - 4 :: y - 2]",
        "(w * (y - 1))[:x]",
    ],
)
def test_gates_on_every_small_input(text):
    rows = product(range(8), range(4), words_up_to(4, "01#") if "w" in text else [""])
    require_right_gates(text, [{"x": x, "y": y, "w": w} for x, y, w in rows])


def test_gates_leave_signs_and_prefixes_to_the_interpreter():
    assert value_of(read("int(w, 2)"), {"w": "-0b1_0"}) == -2
    with pytest.raises(TooLarge, match="may meet `-`"):
        gates.is_true(Circuit(), read("int(w, 2)"), {}, [{"-": TRUE, "0": FALSE}, {"1": TRUE}])


RANGES = st.lists(st.integers(-20, 20), min_size=2, max_size=2).map(lambda ends: Range(*sorted(ends)))


@given(RANGES, RANGES)
def test_ranges_hold_every_value(left, right):
    for sign in [*SIGNS, "<<"]:
        low, high = range_of(sign, left, right)
        for one, other in product(range(left.low, left.high + 1), range(right.low, right.high + 1)):
            if not (sign in ("//", "%") and other == 0) and not (sign in ("<<", ">>") and other < 0):
                assert low <= OPERATORS[sign](one, other) <= high


@pytest.mark.parametrize(
    ("text", "values", "value"),
    [
        ("x' + x'' * 2", {"x'": 1, "x''": 2}, 5),
        ("'a' if x' else'b'", {"x'": 0}, "b"),
        ("and + len + if", {"and": 1, "len": 2, "if": 4}, 7),
        ("w + 1", {"w": 1}, 2),
        ("len('é#\\'') + é  # a remark", {"é": 1}, 4),
        ("0 < x < 1 // x", {"x": 0}, 0),
        ("x and 1 << (1 << 40)", {"x": 0}, 0),
    ],
)
def test_names_and_parts_that_are_passed_over(text, values, value):
    assert value_of(read(text, list(values)), values) == value


@pytest.mark.parametrize(
    ("text", "fault", "reason"),
    [
        ("  w + 1", "1", "`1` is a number, but text is needed"),
        ("'é' == w[0] == 1", "1", "single quotes"),
        ("x + w", "w", "`w` is text, but a number is needed"),
        ("x if y else 'no'", "'no'", "a number is needed"),
        ("len(x)", "x)", "text is needed"),
        ("w.split('#')", "w.split('#')", "pick one"),
        ("x + z", "z", "not one of the inputs; they are x, y"),
        ("(x) ** 2", "** 2", "1 << n"),
        ("x / 2", "/ 2", "write `//`"),
        ("'1' in w", "in w", "w.count"),
        ("x + int(w)", "int(w)", "int(w, 2)"),
        ("int(w, 10)", "int(w, 10)", "int(w, 2)"),
        ("w.upper()", "upper()", "do not support `.upper`"),
        ("x.bit_count", "bit_count", "x.bit_count()"),
        ("__import__('os')", "__import__('os')", "do not support `__import__`"),
        ("x + 1.5", "1.5", "do not support `1.5`"),
        ("w == '01", "'01", "never closed"),
        ("w == ‘01’", "‘01’", "plain single quotes"),
        ("w == '\\x'", "'\\x'", "bad escape"),
        ("x = 1", "= 1", "write `==`"),
        ("x && y", "& y", "write `and`"),
        ("(x + 1", "(x + 1", "brackets"),
        ("x +", "", "cannot read this expression"),
        ("", "", "cannot read this expression"),
    ],
)
def test_a_bad_expression_is_refused_at_its_fault(text, fault, reason):
    with pytest.raises(SourceError) as caught:
        read(text)
    assert reason in caught.value.message
    assert text[caught.value.offset - 1 :] == fault


@pytest.mark.parametrize(
    "text", ["w * (1 << 40)", "'0' * 1000000000", "1 << (x << 32)", "1 << (1 << (1 << x))"]
)
def test_a_value_past_the_limit_is_refused(text):
    with pytest.raises(SourceError, match=f"limit of {MOST_SIZE:,}"):
        require_bounded(read(text), 0, {"x": 8}, 8)
    with pytest.raises(TooBig):
        value_of(read(text), {"x": 255, "w": "1"})


@pytest.mark.parametrize(
    "text",
    ["1 << x", "1 << y % 64", "1 << (y & 7)", "1 << (y >> 60)", "y >> y", "w * x", "1 << int(w[:4], 2)"],
)
def test_a_value_within_the_limit_is_accepted(text):
    require_bounded(read(text), 0, {"x": 8, "y": 64}, 72)
    assert value_of(read(text), {"x": 255, "y": 2**64 - 1, "w": "1" * 72}) is not None
