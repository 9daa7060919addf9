"""Nothing takes Python's stack along the depth of a term or the length of a list."""

import inspect
import subprocess
import sys
from contextlib import contextmanager

import pytest
from hypothesis import given

from cka.algebra.show.automata import automaton_facts
from cka.algebra.show.inspection import inspection
from cka.core.terms import show
from cka.core.terms.recursion import flattened, recurse, values_of
from cka.language.snippets import read_term
from cka.run.loader import read_claim
from support import load, settle, settle_entry, terms

THEORIES = ["cka", "pomset", "lockstep"]
LEVELS = 70


@contextmanager
def little_stack():
    """Fewer frames than a term has levels, so that recursion shows on terms that are quick to judge."""
    usual = sys.getrecursionlimit()
    sys.setrecursionlimit(len(inspect.stack(0)) + LEVELS - 5)
    try:
        yield
    finally:
        sys.setrecursionlimit(usual)


def on_little_stack(entry, **options):
    with little_stack():
        return settle_entry(entry, **options)


def nested(before, after, levels=LEVELS):
    return lambda core: before * levels + core + after * levels


SHAPES = {
    "sums": nested("(a + b.", ")"),
    "threads": nested("(a || b.", ")"),
    "leftwards": nested("(", ".b + a)"),
    "stars": nested("(b.", ")*"),
    "nullable factors": lambda core: ".".join([*(f"(1 + a{n})" for n in range(LEVELS)), core]),
}
each_shape = pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)


def outcome(claim, theory="cka", **options):
    return on_little_stack(read_claim(claim, theory, None), **options)


@given(terms())
def test_recurse_agrees_with_recursion_and_remembers(term):
    asked = []

    def leaves(sub):
        asked.append(sub)
        return sum((yield from values_of(sub.args))) or 1

    def naive(sub):
        return sum(map(naive, sub.args)) or 1

    assert recurse(term, leaves, {}) == naive(term)
    assert len(asked) == len(set(asked))
    assert recurse(term, leaves) == naive(term)


def test_flattened_keeps_the_order_at_any_depth():
    def stream(n):
        yield n
        if n:
            yield stream(n - 1)
        yield n

    assert list(flattened(stream(5000))) == [*range(5000, -1, -1), *range(5001)]


@given(terms())
def test_printing_is_the_same_with_a_limit_that_is_not_reached(term):
    assert show(term) == show(term, 10**6)


@each_shape
@pytest.mark.parametrize("theory", THEORIES)
def test_deciding(shape, theory):
    assert outcome(f"{shape('c')} <= {shape('(c + d)')}", theory).verdict == "proved"
    refutation = outcome(f"{shape('(c + d)')} <= {shape('c')}", theory)
    assert refutation.verdict == "refuted"
    assert "d" in refutation.witness["pomset"]


@each_shape
@pytest.mark.parametrize("reason", ["A10", "simp"])
def test_written_steps(shape, reason):
    assert outcome(f"{shape('c')} = {shape('(c.1)')} by {reason}").evidence == "kernel"


@each_shape
def test_a_false_step_is_marked(shape):
    found = outcome(f"{shape('c')} = {shape('(c + d)')} by A10")
    assert found.verdict == "invalid"
    assert "^" in found.message


def test_rewrites_in_a_row():
    shape = SHAPES["stars"]
    claim = f"c <= d, d <= e => {shape('c')} <= {shape('e')}"
    assert outcome(f"{claim} by hyp").evidence == "kernel"
    assert outcome(claim, engine="native").verdict == "proved"


def test_citing_a_deep_theorem():
    one, other = nested("(b.", ")*", 300), nested("(e.", ")*", 300)
    module = load(f"theorem t: {one('c')} = {one('c.1')} by A10")
    assert settle(f"{other('f')} = {other('f.1')} by t", module=module).uses == (0,)


@pytest.mark.parametrize("name", ["sums", "threads", "nullable factors"])
def test_certificates(name, monkeypatch):
    shape = SHAPES[name]
    monkeypatch.setattr("cka.algebra.derive.rebuild.strategy._MOST_NESTED", 2)
    found = outcome(f"{shape('c')} <= ({shape('(c + d)')}).e*", certificate=True)
    assert found.evidence == "kernel"
    assert found.certificate


def test_a_printed_proof(check):
    shape = SHAPES["threads"]
    found = outcome(f"{shape('c')} <= {shape('(c + d)')}", proof=True)
    assert [result.evidence for result in check(found.proof).results] == ["kernel"]


def test_a_long_chain_of_haves_is_certified():
    haves = " ".join(f"have h{n + 1}: a.b <= a || b by h{n}" for n in range(LEVELS))
    claim = f"a.b <= a || b proof have h0: a.b <= a || b by decide {haves} a.b <= a || b by h{LEVELS} qed"
    assert outcome(claim, certificate=True).evidence == "kernel"


def test_systems():
    row = SHAPES["sums"]
    module = load(f"system S {{ X >= {row('X')} }}")
    found = on_little_stack(read_claim("S[X] <= b*.a", "cka", module))
    assert found.verdict == "proved"


def test_inspection_and_automata():
    term = read_term(SHAPES["leftwards"]("c"))
    with little_stack():
        facts = inspection(term, "cka", 2)
        automaton = automaton_facts(term, "lockstep", False)
    assert [row["pomset"] for row in facts["pomsets"]] == ["a", "a.b"]
    assert automaton["exact"]


def test_a_long_pomset_is_inspected():
    longest = inspection(read_term("a*"), "cka", 300)["pomsets"][-1]
    assert (longest["events"], longest["width"], longest["factors"]) == (300, 1, ["a"] * 300)


def test_at_full_size(check):
    lets = "".join(f"let s{n + 1} = a + b.s{n} let t{n + 1} = a + b.t{n}\n" for n in range(2000))
    report = check(
        f"""let s0 = c let t0 = c + d {lets}
        theorem lets: s2000 <= t2000
        refute back: t2000 <= s2000
        theorem stars: a{"*" * 5000} = (a + 0){"*" * 5000} by A7
        refute nullable: b.c <= (1 + a)^20000.b"""
    )
    assert [result.verdict for result in report.results] == ["proved", "refuted", "proved", "refuted"]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces `ulimit -v`")
@pytest.mark.parametrize(
    ("args", "said"),
    [
        (["prove", "a.b <= a || b"], "proved (decision)"),
        (["prove", "a.b <= a || b", "--engine", "z3"], "proved (solver)"),
        (["inspect", "a || b"], "width 2"),
    ],
)
def test_in_a_small_address_space(args, said):
    command = ["sh", "-c", 'ulimit -v 1000000 && exec "$@"', "sh", sys.executable, "-m", "cka", *args]
    assert said in subprocess.run(command, capture_output=True, text=True, check=True).stdout
