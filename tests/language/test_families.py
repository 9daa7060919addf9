"""Parameters and families, against the same text written out; their errors; and their words as plain names."""

from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka import InputError, parse
from cka.language.elaboration.families import templates
from cka.language.elaboration.families.templates import TemplateExpander
from cka.run import wire
from cka.run.loader import Loader
from support import load

RANDOMS = st.randoms(use_true_random=True)
FAMILIES = {"sum": (" + ", "0"), "seq": (".", "1"), "par": (" || ", "1")}


class Twins:
    """Each method gives a random text with families, and a function from the numbers to that text written out."""

    def __init__(self, choose):
        self.choose = choose

    def formula(self, bound):
        x, y = (self.choose.choice([*bound, *bound, *"012"]) for _ in range(2))
        text = self.choose.choice([x, x, f"{x} + {y}", f"({x} - {y}) % 3", f"{x} * {y} % 4"])
        return text, lambda numbers: eval(text, {}, dict(numbers))

    def name(self, stem, bound):
        (i, first), (j, second) = self.formula(bound), self.formula(bound)
        return self.choose.choice(
            [
                (f"{stem}_{{{i}}}", lambda n: f"{stem}_{first(n)}"),
                (f"{stem}_{{{i}, {j}}}", lambda n: f"{stem}_{first(n)}_{second(n)}"),
                (f"{stem}_{{{i}}}_to_{{{j}}}", lambda n: f"{stem}_{first(n)}_to_{second(n)}"),
            ]
        )

    def ranges(self, bound):
        """Also the variables that are then bound. One may hide an outer one."""
        variable = self.choose.choice("ijk")
        (low, first), (high, last) = self.formula(bound), self.formula(bound)
        text, inner = f"for {variable} in ({low}) % 2..({high}) % 3", [*bound, variable]

        def rounds(numbers):
            return [{**numbers, variable: v} for v in range(first(numbers) % 2, last(numbers) % 3 + 1)]

        if self.choose.random() < 0.8:
            return text, rounds, inner
        more, later, inner = self.ranges(inner)
        return f"{text} {more}", lambda n: [each for outer in rounds(n) for each in later(outer)], inner

    def term(self, bound, depth=3):
        kind = self.choose.choice([*FAMILIES, "+", ".", "^", "step", "twice"]) if depth else "name"
        if kind == "name":
            return self.name(self.choose.choice("ab"), bound)
        if kind in FAMILIES:
            (over, rounds, inner), (infix, unit) = self.ranges(bound), FAMILIES[kind]
            body, out = self.term(inner, depth - 1)
            return f"{kind}({body} {over})", lambda n: f"({infix.join(map(out, rounds(n))) or unit})"
        if kind == "step":
            over, rounds, inner = self.ranges(bound)
            name, out = self.name("a", inner)
            return f"<c, each({name} {over})>", lambda n: f"<{', '.join(['c', *map(out, rounds(n))])}>"
        (x, left), (y, right) = self.term(bound, depth - 1), self.term(bound, depth - 1)
        if kind == "^":
            count, value = self.formula(bound)
            return f"({x})^<{{{count}}}>", lambda n: f"(({left(n)})^<{value(n)}>)"
        if kind == "twice":
            i, value = self.formula(bound)
            return (
                f"twice_{{{i}}}({x}, {y})",
                lambda n: f"({left(n)}.{right(n)}.{left(n)}.c_{value(n) + 1})",
            )
        return f"({x} {kind} {y})", lambda n: f"({left(n)} {kind} {right(n)})"

    def repeated(self, item, bound, depth=2):
        """Items in a `for` block, which may nest."""
        over, rounds, inner = self.ranges(bound)
        body, out = item(inner)
        more, rest = (
            self.repeated(item, inner, depth - 1) if self.choose.randrange(depth) else ("", lambda _: "")
        )
        return (
            f"{over} {{\n{body}\n{more}}}\n",
            lambda n: "".join(f"{out(each)}\n{rest(each)}" for each in rounds(n)),
        )

    def filled(self, shape, *parts):
        return shape.format(*(text for text, _ in parts)), lambda n: shape.format(
            *(out(n) for _, out in parts)
        )

    def listed(self, stem):
        over, rounds, inner = self.ranges([])
        name, out = self.name(stem, inner)
        return f", each({name} {over})", lambda n: "".join(f", {out(each)}" for each in rounds(n))


TWICE = "let twice_{i}(x, y) = x.y.x.c_{i + 1}\n"


def meaning(text):
    return [(entry.name, wire.encode(entry.task)) for entry in load(text).entries]


def assert_alike(short, written_out, before=""):
    expected = meaning(written_out({}))
    assert expected
    assert meaning(before + short) == expected


def read(text):
    Path("bad.cka").write_text(text)
    return Loader().read(Path("bad.cka"))


@given(RANDOMS)
def test_terms(choose):
    twins = Twins(choose)
    assert_alike(*twins.filled("theorem t: {} <= {}", twins.term([]), twins.term([], 1)), TWICE)


@settings(max_examples=40)
@given(RANDOMS, st.integers(0, 3))
def test_theorems_and_definitions_in_a_for(choose, last):
    twins = Twins(choose)
    (x, left), (y, right) = twins.term(["n"], 2), twins.term(["n"], 2)
    short = f"""let f_{{n}} = {x}
        for n in 0..{last} {{ let g_{{n}} = {y}  theorem t_{{n}}: f_{{n}} = g_{{n}} }}"""
    long = "\n".join(f"theorem t_{n}: {left({'n': n})} = {right({'n': n})}" for n in range(last + 1))
    assert_alike(short, lambda _: long, TWICE)


@settings(max_examples=40)
@given(RANDOMS, st.integers(1, 4))
def test_systems(choose, size):
    label, out = Twins(choose).term(["n"], 2)
    rows = f"for n in 0..{size - 1} {{ X_{{n}} >= {label}.X_{{(n + 1) % {size}}} + 1 }}"
    long = "\n".join(f"X_{n} >= {out({'n': n})}.X_{(n + 1) % size} + 1" for n in range(size))
    shape = "system S {{ {} }} theorem t: S[X_{}] = a"
    assert_alike(shape.format(rows, "{1 - 1}"), lambda _: shape.format(long, 0), TWICE)


@settings(max_examples=40)
@given(RANDOMS)
def test_automata(choose):
    twins = Twins(choose)

    def edge(bound):
        return twins.filled("{} -> {} : {}", *(twins.name(stem, bound) for stem in "qqa"))

    shape = "automaton A {{ start: s  final: s{}\n s -> q_0 : a\n {} }} theorem t: A = a"
    assert_alike(*twins.filled(shape, twins.listed("q"), twins.repeated(edge, [])))


@settings(max_examples=40)
@given(RANDOMS)
def test_machines(choose):
    twins = Twins(choose)

    def number(bound, shape):
        text, value = twins.formula(bound)
        return f"{{{shape.format(text)}}}", lambda n: str(eval(shape.format(value(n))))

    def rule(bound):
        ends = twins.name("q", bound), twins.name("q", bound)
        bit, row = number(bound, "({}) % 2"), number(bound, "({}) % 2 + 1")
        if choose.random() < 0.5:
            return twins.filled("{} -> {} : read {} into {}", *ends, bit, row)
        return twins.filled("{} -> {} : do {} [{}, *] / [*, 1] R", *ends, twins.name("a", bound), bit)

    shape = """machine M {{ rows: {} start: q_0  final: end{}\n q_0 -> end : do a [*, *] / [*, *] S\n {} }}
        theorem t: M accepts on length <= {} within {}"""
    rows, length, steps = number([], "0 * ({}) + 2"), number([], "{}"), number([], "{} + 1")
    assert_alike(*twins.filled(shape, rows, twins.listed("f"), twins.repeated(rule, []), length, steps))


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ("let f(x, y) = x.y  theorem t: f(y, x) = a", "theorem t: y.x = a"),
        ("let g = x  let f(x) = x.g  theorem t: f(a) = a", "theorem t: a.x = a"),
        ("let f(x) = x.x  theorem t: f(f(a + b)) = a", "theorem t: ((a + b).(a + b)).((a + b).(a + b)) = a"),
        ("theorem t: (a_0.a_1)[each(a_{i} := b_{i} for i in 0..1)] = a", "theorem t: b_0.b_1 = a"),
        ("theorem t: a[each(a := b for i in 1..1 - 1)] = a", "theorem t: a = a"),
        ("theorem t: each(a_{i} = 0 for i in 1..2) => a = b", "theorem t: a_1 = 0, a_2 = 0 => a = b"),
        ("tests each(p_{i} for i in 1..2) theorem t: !p_2 = 1", "tests p_1, p_2 theorem t: !p_2 = 1"),
        ("tests p let f(q, x) = while q do x od theorem t: f(!p, a) = a", "tests p theorem t: (!p.a)*.p = a"),
    ],
)
def test_arguments_and_lists(short, long):
    assert meaning(short) == meaning(long)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("let x = sum(a_{i - 1} for i in 0..2)", ["negative", "i = 0"]),
        ("for n in 1..3 { for m in 1..3 { let x_{n, m} = a^{4 - n - m} } }", ["n = 2, m = 3"]),
        (
            "let f_{n} = a_{n - 2}\nlet x = seq(f_{i} for i in 1..3)",
            ["n = 1", "in `f_1`, used at", ":2:", "i = 1"],
        ),
        ("for n in 1..2 { theorem t: a = a }", ["twice", "n = 2"]),
        ("machine M { start: q  for i in 1..2 { q -> q : read 0 into {i} } }", ["no row 2", "i = 2"]),
        ("system S { for i in 1..2 { X_{i} >= X_2.a } }", ["right-linear", "i = 1"]),
        ("automaton A { start: q  for i in 3..4 { q -> q : a.b } }", ["not a label", "i = 3"]),
        ("tests p_1 let x = seq(!p_{i} for i in 1..2)", ["`p_2` is not a test", "i = 2"]),
        ("let x = a_{n}", ["`n`"]),
        ("for n in 8..2 { theorem t_{n}: a = b }", ["`8..2` is empty", "`2..8`"]),
        ("theorem t: sum(a for i in 1..2 for j in 1..0) <= b", ["`1..0` is empty"]),
        ("let unused_{n} = par(a for i in 3..1)", ["`3..1` is empty"]),
        ("for n in 1..1 - 1 { let x = seq(a for i in 0..-1) }", ["`0..-1` is empty"]),
        ("automaton A { start: q  for i in 4..3 { q -> q : a } }", ["`4..3` is empty"]),
        ("actions each(a_{i} for i in 2..1)", ["`2..1` is empty"]),
        ("let f(x) = x  let y = f(a, b)", ["given 2 terms", "`f(x)`"]),
        ("let f(x, x) = x", ["two parameters"]),
        ("let f_{n, n} = a", ["two indices"]),
        ("let f_{n} = a  let f_1 = b", ["f_1"]),
        ("let f(x) = f(x)  let y = f(a)", ["for recursion, write a `system`"]),
        ("let f_{n} = a.f_{n + 1}  let y = f_0", ["itself"]),
    ],
)
def test_an_error_is_reported_once_and_says_with_which_values(text, said):
    (error,) = read(text).errors
    assert [part for part in said if part not in error.message] == [], error.message


@pytest.mark.parametrize(
    "text",
    [
        "let x = sum(a_{i} for i in 1..1000000000000)",
        "let x = sum(a_{i} for i in 1..100000000000000000000000000)",
        "let x = sum(a for i in 1..2000 for j in 1..2000)",
        "let x = sum(seq(par(a for k in 1..500) for j in 1..500) for i in 1..500)",
        "let x = sum(seq(a for j in 1..i) for i in 1..5000)",
        "let x = sum(a for i in 1..1000000000 for j in 1..1 - 1)",
        "let f_{n} = sum(a for i in 1..n)  let x = f_1000000000",
        "for i in 1..1000000000 { }",
        "for i in 1..3000 { for j in 1..3000 { theorem t_{i, j}: a = a } }",
        "for i in 1..100000 { theorem t_{i}: a = a }",
        "automaton A { start: q  for i in 1..900000 { q -> q_{i} : a } }",
        "actions each(a_{i} for i in 1..1000000000)",
    ],
)
def test_a_runaway_is_refused_before_it_is_written_out(text, monkeypatch):
    made, charge = [], TemplateExpander.charge
    monkeypatch.setattr(TemplateExpander, "charge", lambda *args: made.append(charge(*args)))
    (error,) = read(text).errors
    assert "over the limit" in error.message
    assert len(made) < 100


def test_a_runaway_behind_a_definition_is_refused_and_the_next_declaration_is_read():
    body = ".".join("a" * 100)
    module = read(
        f"let f(x) = sum({body} for i in 1..100)\nlet x = seq(f(b_{{n}}) for n in 1..1000)\nlemma t: a = a"
    )
    (error,) = module.errors
    assert ("over the limit" in error.message, error.line) == (True, 2)
    assert [entry.name for entry in module.entries] == ["t"]


def test_growing_definitions_are_refused_before_any_is_written_out(monkeypatch):
    made, charge = [], TemplateExpander.charge
    monkeypatch.setattr(TemplateExpander, "charge", lambda *args: made.append(charge(*args)))
    (error,) = read("let f_{n} = sum(a for i in 1..10 * n)\nlet x = seq(f_{n}* for n in 1..1000)").errors
    assert ("over the limit" in error.message, error.line) == (True, 2)
    assert len(made) < 3000


DOUBLING = [
    ("let f0_{n} = a_{n}", "let fK_{n} = fJ_{2 * n} + fJ_{2 * n + 1}", "fK_1"),
    ("let f0_{n} = a_{n}", "let fK_{n} = par(fJ_{2 * n + i}* for i in 0..1)", "fK_1"),
    ("let f0(x) = x.a", "let fK(x) = fJ(fJ(x))", "fK(b)"),
    ("let f0(x) = x", "let fK(x) = fJ(x.a) || fJ(x.b)", "fK(b)"),
]
SHARING = [
    ("let f0_{n} = a_{n}", "let fK_{n} = fJ_{n} + fJ_{n + 1}", "fK_1"),
    ("let f0(x) = x", "let fK(x) = fJ(fJ(x))", "fK(b)"),
]


def tower(first, level, use, height):
    levels = [level.replace("K", str(k)).replace("J", str(k - 1)) for k in range(1, height + 1)]
    return "\n".join([first, *levels, f"let x = {use.replace('K', str(height))}"])


@pytest.mark.parametrize("shape", DOUBLING)
def test_definitions_that_double_are_refused_before_they_are_written_out(shape, monkeypatch):
    monkeypatch.setattr(templates, "MAX_SUBTERMS", 100_000)
    module = read(tower(*shape, 39))
    (error,) = module.errors
    assert ("over the limit" in error.message, error.line) == (True, 41)
    assert module.scope.templates.room > 75_000


@pytest.mark.parametrize(
    ("shape", "height"), [*((each, 6) for each in DOUBLING), *((each, 20) for each in SHARING)]
)
def test_counting_ahead_refuses_nothing_that_fits(shape, height, monkeypatch):
    text = tower(*shape, height)
    needed = templates.MAX_SUBTERMS - read(text).scope.templates.room
    monkeypatch.setattr("cka.language.elaboration.terms.instances._MANY_USES", 2)
    monkeypatch.setattr(templates, "MAX_SUBTERMS", needed)
    assert read(text).errors == []


def test_a_definition_that_a_family_repeats_is_counted_once():
    assert read("let f_{n} = sum(a for i in 1..3000)\nlet x = seq(f_{n % 2} for n in 1..1000)").errors == []


def test_a_lone_term_has_families_too():
    assert parse("par(a_{i} for i in 1..3)") is parse("a_1 || a_2 || a_3")
    with pytest.raises(InputError, match="over the limit"):
        parse("par(a for i in 1..1000000000)")


NEW_WORDS = "for in if then else fi while do od sum seq par each under showing tests assume lemma bool"


@pytest.mark.parametrize("word", NEW_WORDS.split())
def test_no_new_word_is_reserved(word):
    files = [
        "actions a, W\ntheorem t: W = W.a\ntheorem u: a <= W\nlet x = W\nlet y = <W, a>* + W[W := a]",
        "let W = a.b\ntheorem t: W || W = W^2",
        "theorem W: a = a\ntheorem t: a = a by W\ntheorem u: b = b by W, W",
        "theorem t: W = a => a = W proof a = W by hyp qed",
        "system S { W >= a.W + X\n X >= W\n Y >= 1 } theorem t: S[W] = a",
        "system S { X >= W\n W >= a } theorem t: S[X] = a",
        "system W { X >= a } theorem t: W[X] = a",
        "automaton A { start: W\n final: W\n W -> q : W\n W -> W : a } theorem t: A = a",
        "automaton W { start: q\n q -> q : a } theorem t: W = a",
        "machine M { start: W\n W -> W : do W [*] / [*] R\n W -> q : read 0 into 1 } theorem t: M accepts on length 0",
    ]
    plain = f"{word}z"  # which sorts among the other names as the word does
    for text in files:
        if word in ("if", "while"):  # before `[`, these begin a statement
            text = text.replace("W[", "(W)[")
        renamed = repr(meaning(text.replace("W", plain))).replace(plain, word)
        assert repr(meaning(text.replace("W", word))) == renamed, text


def test_a_family_that_takes_too_long_to_expand_is_refused(monkeypatch):
    seconds = iter(range(10**9))
    monkeypatch.setattr(
        "cka.language.elaboration.families.templates.time", SimpleNamespace(monotonic=seconds.__next__)
    )
    Path("slow.cka").write_text("theorem big: sum(a_{i} for i in 1..500) <= b\ntheorem small: a = a")
    module = Loader(timeout=20).read(Path("slow.cka"))
    assert [(error.line, "allow more --timeout" in error.message) for error in module.errors] == [(1, True)]
    assert [entry.name for entry in module.entries] == ["small"]


def test_a_constant_does_not_turn_a_family_into_one_name(check):
    report = check("""
        const n = 3
        let work_{n} = a^{n}
        theorem own: work_{n} = a.a.a
        theorem other: work_2 = a.a
    """)
    assert report.exit_code == 0
