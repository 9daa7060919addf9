"""Substitutions that wait, and names that are shared between files, against the plain way to do each."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cka
from cka.core.terms import Op, action, node, substitute
from cka.core.terms.sizes import is_larger
from cka.core.terms.substitution import carried_out, postponed
from cka.language.elaboration.namespaces import Ambiguous, Index, Namespace
from cka.language.files import Files
from cka.language.parsing.declarations import parse_claim, parse_term
from cka.language.printing import term_text
from cka.language.source import Source
from cka.run.loader import Loader
from support import CASES, random_term, terms

seeds = st.randoms(use_true_random=True)


@given(terms(leaves=12))
def test_the_tree_prints_as_its_term_does(term):
    assert term_text(parse_term(str(term))) == str(term)


def test_every_node_has_its_span():
    text = "(a + b).c*  ||  d[d := <e,f>]^2 <= S[X]"
    statement = parse_claim(text).claim.conclusion
    sequence, power = statement.left.operands
    nodes = [statement, statement.left, sequence, *sequence.operands, power, power.body, statement.right]
    assert [text[each.start : each.end] for each in nodes] == [
        text, "(a + b).c*  ||  d[d := <e,f>]^2", "(a + b).c*", "a + b", "c*", "d[d := <e,f>]^2", "d[d := <e,f>]",
        "S[X]",
    ]  # fmt: skip


@given(seeds)
def test_postponed_substitutions_give_what_immediate_ones_do(random):
    pairs = [(term, term) for term in (random_term(random, 4) for _ in range(3))]
    for _ in range(7):
        (lazy, eager), *others = random.choices(pairs, k=3)
        names = random.sample([action(name) for name in "abc"], random.randint(1, 2))
        lazies, eagers = (dict(zip(names, side, strict=False)) for side in zip(*others, strict=True))
        pairs.append((postponed(lazy, lazies), substitute(eager, eagers)))
        pairs.append(tuple(node(Op.SEQ, side) for side in zip(pairs[-1], others[0], strict=True)))
    memo = {}
    assert all(carried_out(lazy, memo) is eager for lazy, eager in pairs)


def test_a_long_chain_of_substitutions_keeps_its_meaning(check):
    lets = "".join(f"let p{n + 1} = p{n}[a{n} := b.a{n + 1}]\n" for n in range(600))
    assert check(f"let p0 = a0\n{lets} theorem t: p600 = b^600.a600  refute u: p600 = b^599.a600")
    assert str(cka.load("main.cka").definitions["p600"]).count("b") == 600


def test_copies_that_coincide_or_change_little_are_not_too_large(check):
    doubled = "".join(f"let x{n + 1} = x{n}[a := 1] + x{n}[b := 1]\n" for n in range(22))
    assert check(f"system S {{ X >= a.X + b }}  let x0 = S[X]\n{doubled} theorem t: 1 <= x22")
    wide = node(Op.SEQ, (node(Op.SUM, tuple(action(f"p{n}") for n in range(300))), action("a")))
    copies = [postponed(wide, {action("a"): action(f"c{n}")}) for n in range(100)]
    assert (is_larger(copies, 600), is_larger(copies, 450)) == (False, True)


def test_definitions_are_listed_even_if_two_imports_share_a_name(check):
    check(
        'import "x.cka" import "y.cka"',
        {"x.cka": "system S { X >= a.X }  let q = S[X][a := c]", "y.cka": "let q = b"},
    )
    assert "q" in cka.load("main.cka").definitions


@pytest.mark.parametrize("name", ["label_doubling", "subst_limit"])
def test_what_a_few_lines_blow_up_is_refused(name):
    (error,) = cka.check(CASES / f"{name}.cka").errors
    assert "limit of 2,000,000" in error.message


@given(seeds)
def test_a_shared_namespace_finds_what_a_copied_one_would(random):
    index, files = Index(), []
    for _ in range(7):
        space, imported, standard = (
            Namespace(index),
            {name: set() for name in "xy"},
            {name: set() for name in "xy"},
        )
        for other, offered, below in random.sample(files, min(len(files), random.randint(0, 3))):
            is_standard = random.random() < 0.3
            space.include(other, is_standard)
            for name in "xy":
                (standard if is_standard else imported)[name] |= offered[name]
                standard[name] |= below[name]
        for name in "xy":
            if random.random() < 0.3:
                space.define(name, meaning := random.choice("pqr"))
                imported[name], standard[name] = {meaning}, set()
            expected = imported[name] or standard[name]
            if len(expected) > 1:
                with pytest.raises(Ambiguous):
                    space.find([name])
            else:
                assert space.find([name])[1] == next(iter(expected), None)
        files.append((space, imported, standard))


@pytest.mark.parametrize("typed", ["xlemma_0417", "lemma_0417x", "lemm_0417"])
def test_a_slip_is_mended_among_many_names(check, typed):
    lets = "".join(f"let lemma_{n:04} = 1\n" for n in range(1000))
    assert "did you mean `lemma_0417`" in check(f"{lets} actions a theorem t: {typed} = a").errors[0].message


def test_text_can_be_offered_in_place_of_a_file():
    class Unsaved(Files):
        def read(self, path):
            return Source("let P = b", str(path)) if path.name == "lib.cka" else super().read(path)

    Path("lib.cka").write_text("let P = a")
    Path("main.cka").write_text('import "lib.cka"')
    assert Loader(Unsaved()).load(Path("main.cka")).scope.definitions() == {"P": action("b")}
