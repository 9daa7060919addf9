"""The Python API: operators, claims, proofs and loaded files."""

import copy
import json
import math
import operator
import pickle
import subprocess
import sys
from dataclasses import asdict
from functools import reduce
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cka
from cka.core.terms import fold
from support import ROOT, SLOW, cli

a, b, c, p = cka.actions("a b c p")
PALINDROME = ROOT / "proofs" / "machines" / "palindrome.cka"
SYSTEM = "system Loop { X >= %s.X + 1 }\nlet loop = Loop[X]\n"
INFIX = {" + ": operator.add, ".": operator.mul, " || ": operator.or_}


def larger(smaller):
    """Each is a term built by operators, its text, and the sign of its list if it is one."""

    def listed(sign, parts):
        texts = [text if at == 0 and own == sign else f"({text})" for at, (_, text, own) in enumerate(parts)]
        return reduce(INFIX[sign], [term for term, _, _ in parts]), sign.join(texts), sign

    return st.one_of(
        st.builds(listed, st.sampled_from(sorted(INFIX)), st.lists(smaller, min_size=2, max_size=3)),
        smaller.map(lambda each: (each[0].star(), f"({each[1]})*", None)),
        smaller.map(lambda each: (each[0].parallel_star(), f"({each[1]})<*>", None)),
        st.builds(lambda each, n: (each[0] ** n, f"({each[1]})^{n}", None), smaller, st.integers(0, 2)),
    )


def spelt(leaves):
    atoms = [(a, "a", None), (b, "b", None), (cka.ONE, "1", None), (cka.ZERO, "0", None)]
    return st.recursive(st.sampled_from(atoms), larger, max_leaves=leaves)


@given(spelt(12))
def test_operators_build_the_term_that_the_text_spells(built):
    assert built[0] is cka.parse(built[1])


@settings(max_examples=40)
@given(spelt(3), spelt(3), st.sampled_from(["<=", ">=", "="]), st.sampled_from(["cka", "pomset"]))
def test_a_claim_is_settled_as_its_text_is(left, right, sign, theory):
    claim = {"<=": operator.le, ">=": operator.ge, "=": cka.equal}[sign](left[0], right[0])
    one, other = cka.prove(claim, theory), cka.prove(f"{left[1]} {sign} {right[1]}", theory)
    assert (one.verdict, one.evidence, one.witness) == (other.verdict, other.evidence, other.witness)


def test_the_numbers_0_and_1_are_terms():
    built = [
        sum([a, b, c]),
        math.prod([a, b]),
        1 + a,
        a + 0,
        0 * a,
        1 | a,
        cka.ZERO + a,
        a >= 1,
        cka.equal(a, 0),
    ]
    assert list(map(str, built)) == [
        "a + b + c", "a.b", "1 + a", "a + 0", "0.a", "1 || a", "0 + a", "a >= 1", "a = 0"
    ]  # fmt: skip


@pytest.mark.parametrize("combine", [operator.add, operator.mul])
def test_a_long_chain_stays_shallow_and_keeps_its_order(combine):
    letters = cka.actions(f"x{number}" for number in range(20_000))
    chain = reduce(combine, letters)
    assert fold(chain, lambda _, depths: 1 + max(depths, default=0)) < 20
    assert fold(chain, lambda sub, parts: sum(parts, ()) or (sub,)) == letters
    assert len(reduce(combine, letters[:1000]).args) == 1000


def test_a_deep_term_is_proved_pickled_and_copied():
    deep = reduce(lambda term, letter: letter * term, [a, b] * 3000)
    claim = deep <= deep + c
    assert cka.prove(claim)
    assert pickle.loads(pickle.dumps(claim)) == copy.deepcopy(claim) == claim
    assert copy.copy(deep) is deep


def test_equality_and_hashing_are_still_identity():
    assert (a + b == b + a) is False
    assert {a + b: 1}[cka.parse("a + b")] == 1
    with pytest.raises(TypeError):
        sorted([a, b])


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: bool(a <= b), "cka.prove"),
        (lambda: a <= b <= c, "cka.prove"),
        (lambda: cka.prove(a == b), "cka.equal"),
        (lambda: cka.prove(a <= b, given=[a == b]), "cka.equal"),
        (lambda: cka.prove(a), "a Claim or a str"),
        (lambda: cka.prove(a <= b, given=3), "given"),
        (lambda: cka.prove("a = a", None), "theory"),
        (lambda: cka.prove("a = a", timeout="3"), "timeout"),
        (lambda: cka.prove("a = a", engine=3), "engine"),
        (lambda: cka.prove("a = a", proof="yes"), "proof"),
        (lambda: cka.prove("a = a", tests=[a + b]), "a test"),
        (lambda: a + 2, "0 or 1"),
        (lambda: a + True, "bool"),
        (lambda: "b" * a, "cka.parse"),
        (lambda: (a <= b) | c, "Claim"),
        (lambda: a**1.0, "whole number"),
        (lambda: cka.equal(a, "b"), "cka.parse"),
        (lambda: cka.Claim("a", "=", "b"), "cka.parse"),
        (lambda: cka.loads(SYSTEM % "a").definitions["Loop"].star(), "a system"),
        (lambda: cka.actions(3), "names"),
        (lambda: cka.parse(b"a"), "text"),
        (lambda: cka.load(3), "path"),
        (lambda: cka.check(["a.cka"]), "path"),
        (lambda: cka.loads(Path("a.cka")), "text"),
        (lambda: cka.verify(None), "proof=True"),
        (lambda: cka.load(PALINDROME).run("Palindrome", 110), "input"),
        (lambda: cka.load(PALINDROME).run("Palindrome", "", max_steps=1.5), "max_steps"),
        (lambda: cka.Pomset(a).then(b), "Pomset"),
    ],
)
def test_a_wrong_type_is_a_type_error(call, said):
    with pytest.raises(TypeError, match=said):
        call()


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: cka.actions("a by"), "`by` cannot be the name"),
        (lambda: cka.actions("p¹"), "cannot be the name"),
        (lambda: cka.prove(a <= b, engine="fast"), "no engine"),
        (lambda: cka.prove(a <= b, "lockstep", given=[b <= a]), "takes no hypotheses"),
        (lambda: cka.prove(a | p <= a, tests="p"), "not allowed in `kat`"),
        (lambda: cka.prove("a || b <= a", given=[p <= 1], tests="p"), "not allowed in `kat`"),
        (lambda: cka.prove(a <= b, given=["a = c => b = c"]), "one equation or inequality"),
        (
            lambda: cka.load(PALINDROME).prove('Palindrome halts on "0"', given=[a <= b]),
            "takes no hypotheses",
        ),
        (lambda: cka.load(PALINDROME).prove('Palindrome halts on "0"', proof=True), "no derivation"),
        (lambda: cka.load(PALINDROME).run("Other", ""), "the file has Palindrome"),
        (lambda: cka.loads("\nlet x = +"), "<text>:2:9"),
        (lambda: cka.verify("{}"), "not a certificate"),
    ],
)
def test_a_wrong_value_is_an_input_error(call, said):
    with pytest.raises(cka.InputError, match=said):
        call()


@pytest.mark.parametrize("count", [-1, 100_001])
def test_a_power_has_the_limit_of_a_written_one(count):
    with pytest.raises(ValueError, match="100,000"):
        a**count


def test_hypotheses_are_claims_or_text():
    assert not cka.prove(a <= c, given=[a <= b])
    assert cka.prove(a <= c, given=iter([a <= b, "b <= c"])).claim == "a <= b, b <= c => a <= c"
    assert cka.prove("h: a <= b => a + c <= b + c by h", given=c <= a)
    assert cka.prove("h: a <= b => c <= a by h", given=c <= a).verdict == "invalid"


def test_a_file_captures_no_name_of_a_claim():
    file = cka.loads("let a = b\ntests p\nlet guard = p\nlet unless = !p")
    assert file.prove("a = b") and file.prove("p.p = p")
    for claim in (cka.equal(a, b), cka.equal(p * p, p)):
        result = file.prove(claim)
        assert result.verdict == "refuted" and "is an action in this claim" in result.notes[0]
    assert not file.prove("b <= c", given=[a <= c])
    guard, unless = file.definitions["guard"], file.definitions["unless"]
    assert cka.prove(cka.equal(guard + unless, 1)).theory == "kat"
    assert cka.prove(cka.equal(p + unless, 1), tests=[p])
    with pytest.raises(cka.InputError, match="a test in one part"):
        file.prove(cka.equal(guard, p))


def test_systems_of_one_name_stay_apart():
    Path("one.cka").write_text(SYSTEM % "a")
    file = cka.load("one.cka")
    own, foreign = file.definitions["loop"], cka.loads(SYSTEM % "b").definitions["loop"]
    assert str(own) == str(foreign) and not file.prove(cka.equal(own, foreign))
    assert cka.loads(file.prove(a <= own, proof=True).proof).check()
    assert "import" not in file.prove(b <= foreign, proof=True).proof
    with pytest.raises(cka.InputError, match="an action of a system"):
        cka.prove(own <= 1, tests="a")


def test_names_that_are_keywords_stay_names():
    first, second, third = cka.actions("if theorem sum")
    result = cka.prove(first * second <= (first + third) * second.star(), proof=True)
    assert cka.loads(result.proof).check() and cka.verify(result.certificate)


def test_a_result_has_what_the_command_writes():
    result = cka.prove(a.star() <= b.parallel_star(), given=[a <= b], proof=True)
    run = cli("prove", result.claim, "--show-proof", "--certificate", "proof.json")
    assert run.stdout == f"# {result}\n{result.proof}"
    assert Path("proof.json").read_text() == result.certificate
    assert cli("verify", "proof.json").stdout == f"{cka.verify(result.certificate)}\n"
    refuted = cka.prove(a | b <= a * b, proof=True)
    assert (refuted.proof, refuted.certificate, type(refuted.witness)) == (None, None, dict)
    assert cli("prove", "a || b <= a.b").stdout == f"{refuted}\n"
    assert (
        pickle.loads(pickle.dumps(result)) == result == cka.Result(**json.loads(json.dumps(asdict(result))))
    )
    assert "proof" not in cka.Report([result]).to_json()["results"][0]


def test_verify_takes_each_form_and_rejects_a_changed_certificate():
    text = cka.prove(a * b <= a | b, proof=True).certificate
    Path("proof.json").write_text(text)
    assert all(
        map(
            cka.verify,
            [text, f"\ufeff{text}", text.encode(), json.loads(text), "proof.json", Path("proof.json")],
        )
    )
    for changed in (text.replace('"<="', '"="', 1), text[: len(text) // 2]):
        found = cka.verify(changed)
        assert not found and found.exit_code == 1 and str(found).startswith("rejected: ")


def test_a_text_imports_from_the_working_folder_and_is_checked():
    Path("base.cka").write_text("theorem wrong: a <= b\n")
    report = cka.loads('import "base.cka"\ntheorem t: c <= d by wrong\ntheorem u: a <= a + b').check()
    assert [(each.line, each.verdict) for each in report.results] == [(2, "unknown"), (3, "proved")]
    assert str(report).endswith("1 passed, 0 failed, 1 unknown") and "rerun" not in str(report)
    assert cka.loads("let x = a").check().exit_code == 2
    assert cka.loads(f"theorem slow: {SLOW}").check(timeout=0.2).results[0].reason == "time"


def test_a_run_is_that_of_the_command():
    run = cka.load(PALINDROME).run("Palindrome", "0110")
    assert run and run.to_json() == json.loads(cli("run", PALINDROME, "--input", "0110", "--json").stdout)
    assert all(getattr(run, key) == value for key, value in run.to_json().items() if key != "kind")
    assert not cka.load(PALINDROME).run("Palindrome", "01")


def test_the_fields_of_a_run_are_plain_data():
    run = cka.load(PALINDROME).run("Palindrome", "0110")
    assert json.loads(json.dumps(asdict(run)))["steps"] == 15
    assert str(pickle.loads(pickle.dumps(run))) == str(run)


def test_only_a_machine_in_a_file_gets_a_command_to_run_it():
    text, claim = PALINDROME.read_text(), 'Palindrome halts on "0110" within 1'
    Path("<odd>.cka").write_text(text)
    assert "cka run '<odd>.cka'" in cka.load("<odd>.cka").prove(claim).message
    result = cka.loads(text).prove(claim)
    assert result.verdict == "refuted" and "cka run" not in result.message


def test_a_definition_over_the_limit_leaves_the_others_usable(monkeypatch):
    file = cka.loads("tests p\nlet large = (p.a.b.c)[p := 1]\nlet small = a")
    monkeypatch.setattr("cka.api.proof_files.MAX_SUBTERMS", 3)
    assert file.definitions["small"] is a and ":=" in str(file.definitions["large"])


def test_the_limits_and_choices_of_a_run_hold():
    rules = "s -> s : do a [_] / [_] S\n s -> f : do b [_] / [_] S"
    file = cka.loads(f"machine M {{ kind: classical\n start: s\n final: f\n {rules} }}")
    assert file.run("M").word == "b" and file.run("M", choices=[0, 0, 1]).word == "a.a.b"
    assert file.run("M", choices=[], max_steps=7).steps == 7
    assert file.run("M", choices=[], max_steps=10**15, timeout=0.05).timed_out


def test_a_script_needs_no_guard_and_importing_is_light():
    Path("script.py").write_text(
        "import sys, cka\n"
        "assert [name for name in dir(cka) if name[0] != '_'] == sorted(cka.__all__)\n"
        "assert 'cka.api' not in sys.modules\n"
        "print(cka.prove(cka.ONE <= cka.parse('a*')).verdict, 'IPython' in sys.modules)\n"
    )
    assert subprocess.check_output([sys.executable, "script.py"], text=True) == "proved False\n"
