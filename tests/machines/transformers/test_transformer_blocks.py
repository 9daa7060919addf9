"""Reading `transformer` blocks."""

from itertools import product
from random import Random

import pytest

from cka.machines.transformers.model import heads_of
from cka.machines.transformers.semantics.evaluation import Evaluation
from cka.machines.transformers.semantics.layers import steps_of
from support.marked_errors import error_at_the_mark, read
from support.random_transformers import random_transformer


def named(text, name="T"):
    module = read(text)
    assert module.errors == []
    return module.scope.terms.peek(name)


def values(expression, word, above="", before=""):
    block = named(f"{before} transformer T {{ alphabet: a, b {above} x = {expression} accept: 1 }}")
    return Evaluation(block.transformer, word).table["x"]


def test_random_blocks_mean_what_python_makes_of_them():
    words = ["".join(word) for n in (1, 2, 3) for word in product("ab", repeat=n)]
    for seed in range(150):
        written = random_transformer(Random(seed), faults=seed % 2)
        transformer = named(written.text).transformer
        assert named(written.text.replace("\n", " ")).transformer == transformer
        for word in words:
            found, wanted = Evaluation(transformer, word), written.run(word)
            assert (found.accepts, bool(found.fault)) == (wanted.accepts, wanted.faults), written.text
            assert wanted.table.items() <= found.table.items(), written.text


@pytest.mark.parametrize(
    ("expression", "wanted"),
    [
        ("first(w[j] for j else '_')", "aaa"),
        ("last(w[j] for j < i if w[j] == 'b' else '_' if i else '#')", "#_b"),
        ("sum(1 if w[j] == 'a' else -1 for j <= i)", [1, 0, 1]),
        ("sum(j for j ≥ i)", [3, 3, 2]),
        ("1 + 2 * i << 1 | 1 == 7", [0, 1, 0]),
        ("10 - i - 1 + 2", [11, 10, 9]),
        ("-i // 2 + ~i", [-1, -3, -4]),
        ("0 < i < 2", [0, 1, 0]),
        ("i and 6 // i", [0, 1, 1]),
        ("not i or 6 // i == 3", [1, 0, 1]),
        ("0 < i < 6 // i", [0, 1, 1]),
        ("abs(1 - i) + true + false", [2, 1, 2]),
        ("max(w[i], 'α', 'Z') if i else min(w[i], 'α', 'Z')", "Zαα"),
        ("""'"' if i == 0 else '\\'' if i == 1 else '0'""", "\"'0"),
        ("‘#’ if w[i] == ‘a’ else ’b’", "#b#"),
        ("sum(k * i for k in 1..3) + any(i == k for k in 1..1)", [0, 7, 12]),
        ("sum(any(j == k for k in 1..2) for j)", [2, 2, 2]),
        (" or ".join(f"i == {k}" for k in range(2, 900)), [0, 0, 1]),
        ("sum(1 for k in 1..900)", [900] * 3),
    ],
    ids=lambda each: str(each)[:40],
)
def test_expressions(expression, wanted):
    assert values(expression, "aba") == list(wanted)


def test_no_word_is_reserved():
    above = "first = i  last' = first[i] + 1  alphabet = last'[i]  transformer = alphabet[i]"
    assert values("first(first[j] + transformer[j] for j > i else 0)", "aba", above) == [3, 5, 0]
    text = "let transformer = first.last  let sum = transformer  let alphabet = w.n  theorem t: transformer = sum"
    assert read(text).errors == []


def test_constants_and_families():
    assert values("k + {k * 2} + n + {n}", "a", before="const k = 3  const n = 10") == [20]
    assert values("d_2[i]", "ab", "d_0 = i for k in 1..2 { d_{k} = d_{k - 1}[i] * 2 + k }") == [4, 8]
    family = "for k in 2..3 { transformer T_{k} { accept: n % k == 0 and n > {k} } }"
    transformer = named(family, "T_3").transformer
    assert [n for n in range(1, 10) if Evaluation(transformer, "0" * n).accepts] == [6, 9]


@pytest.mark.parametrize(
    ("header", "alphabet"), [("", "01"), ("alphabet: b, a, b", "ba"), ("""alphabet: '#', "(", 7""", "#(7")]
)
def test_alphabets(header, alphabet):
    assert named(f"transformer T {{ accept: 1 {header} }}").transformer.alphabet == alphabet


@pytest.mark.parametrize(("line", "heads"), [("abs(@)", 1), ("0 <= @ <= 2", 1), ("@ + @", 2)])
def test_a_head_costs_as_often_as_it_is_written(line, heads):
    transformer = named(f"transformer T {{ accept: {line.replace('@', 'sum(1 for j)')} }}").transformer
    assert len(heads_of(transformer.lines["accept"])) == heads
    assert steps_of(transformer, 3) == [{"attend": 9 * heads, "compute": 3}]


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        ("x = ‸y[i] y = 1 accept: 1", "used before it is defined"),
        ("x = ‸x[i] + 1 accept: 1", "cannot read itself"),
        ("depth = 1 accept: ‸dpeth[i]", "did you mean `depth`?"),
        ("accept: ‸True", "did you mean `true`?"),
        ("accept: 1 output: 'a' if ‸accept[i] else 'b'", "nothing can read `accept`"),
        ("accept: w[‸j] == 'a'", "only a head has a `j`"),
        ("accept: ‸j", "only a head has a `j`"),
        ("output: first(w[j] for j else w[‸j])", "`else` is used when there is no `j`"),
        ("accept: any(‸any(1 for j) for j)", "heads do not nest"),
        ("accept: any(1 for j if ‸any(1 for j))", "heads do not nest"),
        ("accept: last(1 for j else ‸any(1 for j))", "heads do not nest"),
        ("output: w[‸i - 1]", "`last(w[j] for j < i else '_')`"),
        ("output: w[‸i+1]", "`first(w[j] for j > i else '_')`"),
        ("output: w[‸n - 1]", "`last(w[j] for j else '_')`"),
        ("x = 1 accept: x[‸i - 2]", "`first(x[j] for j if j == i - 2 else 0)`"),
        ("accept: any(w[‸j - 1] == 'a' for j)", "a line of its own"),
        ("x = 1 accept: ‸x", "write `x[i]`"),
        ("accept: any(‸w == 'a' for j)", "write `w[j]`"),
        ("accept: ‸n[i]", "not a line"),
        ("accept: 1 + ‸w[i]", "`w[i]` is a symbol, but a number"),
        ("accept: any(w[j] == ‸1 for j)", "single quotes, as in `'1'`"),
        ("accept: any(1 for j if ‸w[j])", "a number or a condition"),
        ("accept: sum(‸w[j] for j)", "a number or a condition"),
        ("accept: not ‸'a'", "a number or a condition"),
        ("accept: ‸w[i]", "a number or a condition"),
        ("x = 'a' if i else ‸0 accept: 1", "must be of one kind"),
        ("x = last(w[j] for j else ‸0) accept: 1", "must be of one kind"),
        ("x = min(1, ‸w[i]) accept: 1", "must be of one kind"),
        ("output: ‸first(w[j] for j > i)", "`first` needs `else`"),
        ("accept: sum(1 for j if i else ‸0)", "`sum` takes no `else`"),
        ("accept: sum(w[j] == 'a'‸)", "a head needs `for j`"),
        ("output: ‸i + 1", "must be a symbol"),
        ("accept: 1 ‸accept: 0", "given twice"),
        ("output: 'a' ‸output: 'b'", "given twice"),
        ("‸alphabet: a accept: 1", "given twice"),
        ("x = 1 ‸x = 2 accept: 1", "defined twice"),
        ("‸accept = 1", "write `accept: ...`"),
        ("‸output = 'a'", "write `output: ...`"),
        *(
            (f"‸{name} = 1 accept: 1", "rename the line")
            for name in ("w", "i", "j", "n", "sum", "true", "not")
        ),
        *((f"x = 1 ‸{name} = 1 accept: 1", "rename the line") for name in ("if", "and", "max")),
        ("‸acept: 1", "did you mean `accept`?"),
        ("‸x: 1", "a line is `x = ...`"),
        ("x ‸:= 1", "a line is written `name = ...`"),
        ("x = 1 +\n ‸y = 2", "the line before `y` is unfinished"),
        *(
            (f"accept: w[i] == 'a'\n ‸{more}", "expected an operator, `}` or a line")
            for more in ("w[i] == 'b'", "(n > 1)", "[i]", "'b'", "2", ", y = 2")
        ),
        *((f"accept: 1 ‸{name} == 2", "write `=`, not `==`") for name in ("x", "x_{1}")),
        ("‸accept any(1 for j)", "write `accept: ...`"),
        ('accept: w[i] == ‸"b"', "single quotes, as in `'b'`"),
        ("accept: w[i] == ‸a", "the symbol is written `'a'`"),
        ("accept: w[i] == ‸'ab'", "a symbol is one character"),
        ("accept: w[i] == ‸''", "a symbol is one character"),
        ("accept: w[i] == ‸'a", "between single quotes"),
        ("accept: w[i] ‸= 'a'", "write `==` to compare"),
        ("accept: w[i] == ‸'c'", "`c` is not in the alphabet of `T`, which is a, b"),
        ("accept: ‸'A' != w[i]", "`A` is not in the alphabet"),
        *(
            (f"accept: any(1 for ‸{mask})", "a head goes over `j`")
            for mask in ("j < n", "k", "j != i", "i > j")
        ),
        ("accept: any(1 for ‸j in range(n))", "write a head"),
        ("accept: any(k for k in 0..‸n - 1)", "cannot use `n`"),
        ("accept: ‸!i", "write `not`"),
        ("accept: max(j ‸for j)", "are not heads"),
        ("output: 'a' if i ‸else'b'", "put a space after `else`"),
        ("‸x[i] = 1", "write `x = ...`"),
        ("accept: ‸len(w)", "the input's length is `n`"),
        ("accept: ‸count(1 for j)", "`count` is not a function"),
        ("accept: ‸" + "9" * 1300, "over the limit of 1,233 digits"),
        ("‸x = " + "abs(" * 40 + "i" + ")" * 40, "over the limit of 50,000 parts"),
        ("‸x = " + "(0 < " * 40 + "i" + " < 2)" * 40, "over the limit of 50,000 parts"),
        ("‸x = i" + " - i" * 200, "over the limit of 100 deep"),
    ],
    ids=lambda each: each[:50],
)
def test_an_error_has_its_place_and_reason(lines, reason):
    assert reason in error_at_the_mark(f"transformer T {{\n  alphabet: a, b\n  {lines}\n}}")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("transformer ‸T { x = 1 }", "add `accept: ...` or `output: ...`"),
        ("transformer T { alphabet: ‸ab accept: 1 }", "put commas between them"),
        ("transformer T { alphabet: ‸(, ) accept: 1 }", "a mark stands in quotes"),
        ("transformer T { ‸alphabet: _ accept: 1 }", "needs a symbol"),
        ("transformer T { alphabet = a‸, b accept: 1 }", "`alphabet: a, b`"),
        ("transformer T { accept: w[i] == ‸'a' }", "which is 0, 1"),
        ("‸transfomer T { accept: 1 }", "did you mean `transformer`?"),
        ("for n in 2..3 { transformer T_{n} { accept: i % ‸n } }", "has its own `n`"),
        ("for j in 2..3 { transformer T_{j} { accept: any(1 for ‸j) } }", "has its own `j`"),
        ("for i in 2..3 { transformer T_{i} { output: w[‸i] } }", "has its own `i`"),
        ("var x: 0..1  let p = [x == ‸'a']", "expected an expression"),
        ("var x: 0..1  let p = [‸first(x for j else 0)]", "cannot be used so"),
        ("let p = ‸'a'", "strings are written in double quotes"),
        ("transformer T { accept: 1 } let p = ‸T", "a transformer, not a term"),
    ],
)
def test_errors_around_a_block(text, reason):
    assert reason in error_at_the_mark(text)


@pytest.mark.parametrize(
    "broken",
    [
        "transformer T {\n  x = last(w[j] for j if 1 1 else '#')\n  accept: first(1 for j else 0)\n}",
        "transformer T {\n  accept: any(w[j] == '1' for j\n}",
        "transformer T {\n  accept: any(w[j] == '1' for j)",
        "transfromer T {\n  accept: 1\n}",
        "transformer T {\n  accept: x[i]\n}",
    ],
)
def test_an_error_spoils_only_its_block(broken):
    module = read(f"""{broken}
        transformer U {{ accept: 1 }}
        theorem t: T accepts on every input
        theorem u: U accepts on every input
        theorem v: a + b = b + a""")
    assert len(module.errors) == 1
    assert [type(each).__name__ for each in module.entries] == ["Blocked", "Entry", "Entry"]
