"""The export to Coq, judged by Coq. Starting it is slow, so each run takes many theorems."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka.algebra.show.coq.document import document
from cka.algebra.show.coq.names import Names, comment
from cka.core.claims import Options
from cka.domains import domain_of
from cka.kernel.axioms import AXIOMS
from cka.report.export import of_entries
from cka.run.checker import Checker
from cka.run.loader import Loader
from support import REGULAR, ROOT, terms
from support.commands import cli
from support.hard_claims import ENDLESS


@pytest.fixture
def coq():
    if not shutil.which("coqc"):
        missing = pytest.fail if os.environ.get("CKA_REQUIRE_COQ") else pytest.skip
        missing("coqc is not installed; the README says how to get Coq")

    def compiled(text, name="out"):
        Path(f"{name}.v").write_text(text, encoding="utf-8")
        return subprocess.run(["coqc", "-noglob", f"{name}.v"], capture_output=True, text=True, check=False)

    return compiled


def export(source, *args, code=0):
    Path("in.cka").write_text(source, encoding="utf-8")
    run = cli("export", "in.cka", "--to", "coq", "-o", "out.v", *args)
    assert run.returncode == code, run.stdout + run.stderr
    return Path("out.v").read_text(encoding="utf-8"), run.stdout


def names_in(text):
    return re.findall(r"^Theorem (\S+) :", text, re.MULTILINE)


def assert_closed(coq, text):
    """A term that mentions every theorem is closed just if each of them is."""
    assert not re.search(r"\b(Admitted|Axiom|Parameter)\b", text)
    mentions = "".join(f"let _ := {name} in " for name in [*names_in(text), "CKA.model_exists"])
    run = coq(f"{text}\nDefinition all_of_them := {mentions} Logic.I.\nPrint Assumptions all_of_them.\n")
    assert (run.returncode, run.stderr, run.stdout) == (0, "", "Closed under the global context\n")


def test_coq_accepts_the_library(coq):
    loader = Loader()
    files = [path for path in sorted((ROOT / "proofs").rglob("*.cka")) if "machines" not in path.parts]
    entries = [
        entry
        for path in files
        for entry in loader.load(path).entries
        if entry.expected == "proved" and domain_of(entry.task.claim).has_derivations
    ]
    checker = Checker(Options(timeout=ENDLESS, certificate=True), jobs=2)
    selection = of_entries(entries, checker)
    certified = {result.name for result in checker.check(entries) if result.evidence == "kernel"}
    assert len(certified) > 150
    # Some products have terms beyond the export's stated limit.
    too_large = {line.partition(":")[0] for line in selection.left_out if "a term of over" in line}
    assert certified - too_large <= {each.name for each in selection.theorems}
    assert_closed(coq, document(selection.theorems))


def test_random_true_claims_compile_and_false_changes_do_not(coq):
    claims = []

    @settings(max_examples=6, database=None, derandomize=True)
    @given(terms(REGULAR, leaves=4), terms(REGULAR, leaves=4), terms(leaves=3))
    def collect(x, y, z):
        claims.append(f"(({x}) + ({y}))* = ({x})*.(({y}).({x})*)*")
        claims.append(f"({z}).(({x}) + ({y})) <= ({z}) || ({y}) + ({x}) || ({z})")

    collect()
    text, _ = export("\n".join(f"theorem t{n}: {claim}" for n, claim in enumerate(claims)))
    assert len(names_in(text)) == len(claims)
    assert_closed(coq, text)

    text, _ = export("theorem t: a.b <= a || b")
    prelude, end, own = text.partition("End CKA_rules.\n")
    assert coq(prelude + end, "prelude").returncode == 0
    for old, new in [
        ("a · b <= a ∥ b", "a · b = a ∥ b"),
        (" CKA.Exchange K ->", ""),
        ("(ac ", "((fun s _ => ac s Zero) "),
        ("Bin Par", "Bin Sum"),
    ]:
        assert old in own
        run = coq("Require Import prelude. Open Scope cka_scope." + own.replace(old, new))
        assert run.returncode == 1
        assert re.search("has type|Cannot infer|cannot unify", run.stderr), run.stderr


def test_the_structure_has_the_axioms_of_the_kernel(coq):
    text, _ = export("\n".join(f"theorem law_{name}: {law}" for name, law in AXIOMS.items()))
    assert sorted(re.findall(r"^  ([AP]\d+) :", text, re.MULTILINE)) == sorted(AXIOMS)
    uses = (
        f"Goal ltac:(let T := type of law_{name} in exact T). intros; apply CKA.{name}; assumption. Qed.\n"
        for name in AXIOMS
    )
    assert_closed(coq, text + "".join(uses))


def test_names_stay_names(coq):
    kept = ["star", "I", "conj", "eq_refl", "true", "Sum", "result", "d0", "K", "Algebra", "α", "x'", "fun_"]
    changed = ["fun", "Axiom", "Admitted", "Parameter'", "CKA", "Type", "ꞔ"]
    lines = ["theory pomset", "theorem first: fun + K + S + λ + Axiom <= fun + K + S + λ + Axiom + fun_ + ꞔ"]
    lines += [f"theorem {name}: {name}* = {name}*.{name}*" for name in [*kept, *changed]]
    lines += ["theorem star_steps: a* = a*.a*\nproof\n a*\n = a*.a* by result\nqed"]
    lines += ["theory kat", "tests p, q", "theorem tested: p.not_p <= p.not_p + !p"]
    lines += ["theorem idle: a = a.1\nproof\n a\n = a.1 by A10\n = a.(q + !q) by bool\n = a.1 by bool\nqed"]
    text, _ = export("\n".join(lines))
    assert {*kept, "star_steps", "fun__2", "axiom_"} <= set(names_in(text))
    assert "forall p not_p_2 not_p : K,\n  p + not_p_2 = 1 ->\n  p · not_p_2 = 0 ->" in text
    assert "Definition by_result := result." in text
    assert "CKA.Exchange K" not in text.partition("End CKA_rules.")[2]
    assert_closed(coq, text + comment('*) Axiom " (* (*) \n'))


@given(st.lists(st.text("a_2'[ꞔ", min_size=1, max_size=3)))
def test_no_two_names_become_one(names):
    assert len(set(Names().for_all(names))) == len(names)


def test_the_manual_s_development_compiles(coq):
    page = (ROOT / "docs/trust.md").read_text(encoding="utf-8")
    source, shown, own = re.findall(r"^```(?:cka|coq)\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    text, _ = export(source)
    assert shown in text
    assert coq(text, "laws").returncode == 0
    run = coq(own, "mine")
    assert (run.returncode, run.stdout) == (0, "Closed under the global context\n"), run.stderr


def test_what_is_left_out_decides_the_exit_code():
    source = "theorem good: a <= a + b\nrefute wrong: a = b\n"
    text, said = export(source)
    assert names_in(text) == ["good"]
    assert "left out: wrong: it is a `refute`" in said
    source += "theorem hole: a = a.1\nproof\n a\n = a.1 by sorry\nqed\n"
    assert "left out: hole: it is unknown" in export(source, code=3)[1]
    source += "theorem bad: a = b\n"
    assert "left out: bad: it fails" in export(source, code=1)[1]
    text, _ = export(source, "-k", "good")
    assert export(source, "-k", "absent", code=2)[0] == text
    assert export("theorem broken: a +", code=2)[0] == text


def test_a_certificate_is_exported_only_if_it_holds(coq):
    assert cli("prove", "a.b <= a || b", "--certificate", "c.json").returncode == 0
    run = cli("export", "c.json", "--to", "coq")
    assert (run.returncode, names_in(run.stdout)) == (0, ["claim"])
    assert_closed(coq, run.stdout)
    assert cli("export", "c.json", "--to", "coq", "-o", "c.json").returncode == 2
    data = json.loads(Path("c.json").read_text())
    del data["sha256"]
    data["steps"][-1] = ["oracle", *data["steps"][-1][1:3], [], ["solver", "cka", []]]
    Path("c.json").write_text(json.dumps(data))
    run = cli("export", "c.json", "--to", "coq")
    assert (run.returncode, run.stderr) == (3, "left out: claim: it leans on an oracle: solver\n")
    data["theorems"][0][3][1] = "="
    Path("c.json").write_text(json.dumps(data))
    run = cli("export", "c.json", "--to", "coq")
    assert (run.returncode, run.stdout) == (1, "")
    assert "does not conclude" in run.stderr


def test_a_claim_about_a_product_says_what_coq_does_not_check():
    text, said = export("automaton P = a || b under a.b\ntheorem built: P = a.b\ntheorem plain: a = a")
    proviso = "this is the claim only given the automaton that was built"
    assert re.findall(rf"\(\* {proviso}.*\nTheorem (\S+)", text) == ["built"]
    assert re.findall(rf"note: (\S+): {proviso}", said) == ["built"]


def test_a_solution_claim_states_no_more_than_was_claimed(coq):
    text, _ = export(
        "system S { X >= a.X + b }\n"
        "theorem some: S has solution X = (a + b)*\n"
        "theorem least: S has least solution X = a*.b\n"
        "theorem used: S[X] <= (a + b)* by some"
    )
    assert "Proof. exact (some_X_solves). Qed." in text
    assert "Proof. exact ((Logic.conj least_X_solves least_X_is_least)). Qed." in text
    assert_closed(coq, text)


def test_a_statement_that_may_overflow_coq_s_stack_draws_a_note():
    assert "ulimit -s" in export("theorem long: a^9000 = a^9000")[1]
    assert "note" not in export("theorem short: a^900 = a^900")[1]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_certificate_is_known_in_each_encoding_that_verify_reads(encoding):
    assert cli("prove", "a <= a + b", "--certificate", "c.json").returncode == 0
    Path("c.proof").write_text(Path("c.json").read_text(), encoding=encoding)
    assert names_in(cli("export", "c.proof", "--to", "coq").stdout) == ["claim"]


@pytest.mark.skipif(not Path("/dev/stdin").exists(), reason="there is no /dev/stdin")
def test_a_proof_file_may_come_through_a_pipe():
    command = [sys.executable, "-m", "cka", "export", "/dev/stdin", "--to", "coq"]
    run = subprocess.run(command, input="theorem t: a = a", capture_output=True, encoding="utf-8", check=True)
    assert names_in(run.stdout) == ["t"]
