"""Patterns match what Python's `re` matches, their gates do too, and a bad one is refused at its column."""

import re
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka.language import syntax
from cka.language.elaboration.families.numbers import Numbers
from cka.language.elaboration.families.templates import TemplateExpander
from cka.language.source import SourceError
from cka.machines.engines import gates
from cka.machines.read.patterns import read_pattern
from cka.machines.semantics.patterns import matcher_of, matches
from cka.run import wire
from support.truth_tables import TruthTables, words_up_to

ATOMS = ["a", "b", "1", ".", "[ab]", "[^a]", "[0-a]", "[]a]", r"\d", r"\W", r"[^\Da]", r"\x61", r"\142", "()"]
COUNTS = ["*", "+", "?", "{0}", "{2}", "{1,3}", "{2,}", "{,2}", "{,}"]
PATTERNS = st.recursive(
    st.sampled_from(ATOMS),
    lambda inner: (
        st.builds("{}{}".format, inner, inner)
        | st.builds("{}|{}".format, inner, inner | st.just(""))
        | st.builds("({}{}){}".format, st.sampled_from(["", "?:"]), inner, st.sampled_from(COUNTS))
    ),
    max_leaves=6,
)
WORDS = words_up_to(4, "ab1")
JUMBLES = st.lists(
    st.sampled_from([*"aa1-]]{},[[^\\\\()|*?.d0b8 ", "{1}", "(?:", r"\N{DIGIT ONE}"]), max_size=7
)


def read(text):
    return read_pattern(syntax.String(0, 0, text))


@given(PATTERNS)
def test_patterns_and_their_gates_agree_with_re(text):
    pattern, tables = read(text), TruthTables(len(WORDS))
    expected = [bool(re.fullmatch(text, word)) for word in WORDS]
    assert [matches(pattern, word) for word in WORDS] == expected
    assert tables.rows(gates.matches(tables, pattern, tables.text(WORDS))) == expected
    assert wire.decode(wire.encode(pattern)) == pattern


@settings(max_examples=600)
@given(JUMBLES.map("".join))
def test_any_text_is_read_as_re_reads_it_or_refused_by_name(text):
    try:
        with warnings.catch_warnings(action="ignore"):
            compiled = re.compile(text)
    except re.error:
        with pytest.raises(SourceError):
            read(text)
        return
    try:
        pattern = read(text)
    except SourceError as error:
        assert "which patterns lack" in error.message
        return
    for word in [text, text.replace("\\", ""), *words_up_to(2, "a1-]{\\ \n\0\b٣é")]:
        assert matches(pattern, word) == bool(compiled.fullmatch(word))


def test_a_state_is_dead_when_nothing_can_follow():
    matcher = matcher_of(read("ab*"))
    after_a = matcher.after(0, "a")
    assert not matcher.is_dead(0) and not matcher.is_dead(after_a)
    assert matcher.after(after_a, "b") == after_a
    assert matcher.is_dead(matcher.after(after_a, "a"))


@pytest.mark.parametrize(("text", "length"), [("a{1000}", 1000), ("(a|b){64}", 64), ("(a{,100}){3}", 300)])
def test_large_counts(text, length):
    assert matches(read(text), "a" * length)
    assert not matches(read(text), "a" * (length + 1))


@pytest.mark.parametrize(
    ("text", "fault", "reason"),
    [
        ("^a", "^a", "an anchor"),
        ("a$", "$", "an anchor"),
        (r"a\Z", r"\Z", "an anchor"),
        (r"a\b", r"\b", "a word boundary"),
        (r"(a)\1", r"\1", "a back-reference"),
        ("a(?=b)", "(?=b)", "a look-ahead"),
        ("a(?<!b)", "(?<!b)", "a look-behind"),
        ("(?P<n>a)", "(?P<n>a)", "a named group"),
        ("(?>a)", "(?>a)", "an atomic group"),
        ("(a)(?(1)b)", "(?(1)b)", "a conditional group"),
        ("(?#a)", "(?#a)", "a comment"),
        ("(?i)a", "(?i)a", "a flag"),
        ("a*?b", "?b", "a lazy repetition"),
        ("a{2}+b", "+b", "a possessive repetition"),
        ("a**", "*", "a repeated repetition"),
        ("a|*b", "*b", "nothing before it"),
        ("a(b", "(b", "never closed"),
        ("a[b", "[b", "never closed"),
        ("a)b", ")b", "closes no group"),
        ("[0b-a]", "b-a]", "runs backwards"),
        (r"[\d-a]", r"\d-a]", "no range"),
        ("a{3,2}", "{3,2}", "write `{2,3}`"),
        (r"a\q", r"\q", "no escape"),
        ("(a{1000}){1000}b", "{1000}b", "limit of 100,000"),
        ("(){999999999999}", "{999999999999}", "limit of 100,000"),
        pytest.param(f"a{{{'9' * 5000}}}", f"{{{'9' * 5000}}}", "limit of 100,000", id="many digits"),
        pytest.param("(" * 101, "(", "limit of 100 deep", id="deep"),
    ],
)
def test_a_bad_pattern_is_refused_at_its_fault(text, fault, reason):
    with pytest.raises(SourceError) as caught:
        read(text)
    assert reason in caught.value.message
    assert text[caught.value.offset - 1 :] == fault


@pytest.mark.parametrize(
    ("text", "is_pattern", "spliced"),
    [
        ("a{2,5}b{2,}c{,2}d{7}", True, "a{2,5}b{2,}c{,2}d{7}"),
        ("a{n}b{n,2*n}c{n,}d{, n + 1}", True, "a{3}b{3,6}c{3,}d{,4}"),
        (r"\{n\}[{n}]", True, r"\{n\}[{n}]"),
        ("w[{n}:] + x' * {n - 1} + '{n}'", False, "w[3:] + x' * 2 + '{n}'"),
    ],
)
def test_formulas_in_braces(text, is_pattern, spliced):
    assert (
        TemplateExpander()
        .expand(syntax.Interpolated(0, 0, text, is_pattern), Numbers({"n": 3}, lambda name: None))
        .text
        == spliced
    )


@pytest.mark.parametrize("n", [1, 10_000])
def test_a_fault_after_formulas_keeps_its_column(n):
    text = "a{n,2*n}b{n}$c{n}"
    with pytest.raises(SourceError, match="an anchor") as caught:
        read_pattern(
            TemplateExpander().expand(
                syntax.Interpolated(0, 0, text, True), Numbers({"n": n}, lambda name: None)
            )
        )
    assert text[caught.value.offset - 1] == "$"
