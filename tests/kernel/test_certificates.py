import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka.algebra.decide import holds
from cka.kernel import certificate
from cka.kernel.rules import KernelError
from support import load, settle
from support.commands import cli

CLAIMS = ["a.b <= a || b", "(a.b)*.a = a.(b.a)*", "x <= 1 => x* = 1"]
seeds = st.randoms(use_true_random=True)


def data_of(claim):
    data = json.loads(settle(claim, certificate=True).certificate)
    del data["sha256"]
    return data


def verify(data):
    Path("c.json").write_text(data if isinstance(data, str) else json.dumps(data))
    run = cli("verify", "c.json")
    return run.returncode, run.stdout + run.stderr


def mutate(random, data):
    holder = data[random.choice(["terms", "steps", "steps", "theorems"])]
    at = random.randrange(len(holder))
    while isinstance(holder[at], list) and holder[at] and random.random() < 0.9:
        holder = holder[at]
        at = random.randrange(len(holder))
    words = [
        "+",
        ".",
        "||",
        "*",
        "0",
        "1",
        "a",
        "=",
        "<=",
        "pomset",
        "lockstep",
        "ac",
        "hypothesis",
        "P5",
        "A3",
    ]
    number = random.randrange(-1, len(data["terms"]))
    holder[at : at + 1] = random.choice(
        [[], [number], [number], [random.choice(words)], [None], [[]], [True]]
    )


@settings(max_examples=15)
@given(seeds, st.sampled_from(CLAIMS))
def test_no_mutation_verifies_a_false_statement(random, claim):
    text, rejected = json.dumps(original := data_of(claim)), 0
    for _ in range(40):
        mutate(random, data := json.loads(text))
        try:
            (found,) = certificate.replay(data)
        except KernelError:
            rejected += 1
            continue
        given = ", ".join(map(str, found.hypotheses))
        assert data == original or (
            settle(f"{given} => {found.conclusion}", found.theory).verdict == "proved"
            if given
            else holds(found.conclusion, found.theory, 10**6)
        )
    assert rejected


def changed(section, row, column, value):
    def change(data):
        data[section][row][column] = value

    return change


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (changed("steps", 3, 0, "magic"), "step 3: there is no rule"),
        (changed("steps", 3, 3, [7]), "step 3: it refers to 7"),
        (changed("steps", 3, 1, -1), "step 3: it refers to -1"),
        (changed("steps", 0, 2, 0), "step 0: "),
        (changed("theorems", 0, 1, "pomset"), "needs the theory cka"),
        (changed("theorems", 0, 2, []), "rests on a hypothesis"),
        (changed("theorems", 0, 4, 0), "step 0 does not conclude"),
        (lambda data: data["terms"].append(["action", "a + b"]), "is not a name"),
        (lambda data: data["terms"].append(["*", 0, 0]), "does not take 2"),
        (
            lambda data: data["terms"].extend(
                [".", n, n] for n in range(len(data["terms"]) - 1, len(data["terms"]) + 60)
            ),
            "limit",
        ),
        (lambda data: data.update(theorems=[]), "missing or empty"),
        (lambda data: data.update(sha256="0"), "do not match"),
    ],
)
def test_a_fault_is_rejected_with_its_place(change, said):
    change(data := data_of("x <= y => x* <= y<*>"))
    with pytest.raises(KernelError, match=said):
        certificate.replay(data)


def test_a_cut_off_certificate_names_its_last_step():
    lines = settle(CLAIMS[0], certificate=True).certificate.splitlines()
    code, said = verify("\n".join(lines[: lines.index('"steps": [') + 6])[:-3])
    assert (code, "step 4: the JSON is cut off" in said) == (1, True)


@pytest.mark.parametrize(
    "text", ["", "[" * 100_000, "{}", '{"format": "cka-certificate", "version": 2}'], ids=len
)
def test_other_files_are_bad_input(text):
    assert verify(text)[0] == 2


@pytest.mark.parametrize(
    ("claim", "theory"), [("a.b || c = (a || c).b", "lockstep"), ("x*.x <= x* by smt", "cka")]
)
def test_an_oracle_never_exits_0(claim, theory):
    assert cli("prove", claim, "--theory", theory, "--certificate", "c.json").returncode == 0
    assert cli("verify", "c.json").returncode == 3


LIBRARY = """import "std:star"
theory pomset
system Loop { X >= a.X + b.Y  Y >= <a,b>.Y + 1 }
theorem least: Loop has least solution X = a*.b.(1 + <a,b>)*, Y = <a,b>*
theorem spare: x <= y, y <= 1 => x.z <= y.z by hyp
theorem slides: (x.y)*.x = x.(y.x)*
theorem hole: x = x.x by sorry
"""


@pytest.mark.parametrize(
    "claim",
    [
        "a <= b => a* <= b* by star_monotone, hyp",
        "(a.a)*.a + c = a.(a.a)* + c by slides",
        "a <= b, b <= 1 => a.c <= b.c by spare, hyp",
        "Loop[X] = a*.b.(1 + <a,b>)* by least",
        "Loop[Y] = <a,b>.Loop[Y] + 1 by Loop",
        "Loop has least solution X = a*.b.<a,b>*, Y = 1 + <a,b>.<a,b>*",
    ],
)
def test_what_is_cited_is_spliced_in(claim):
    load(LIBRARY)
    run = cli("prove", claim, "--load", "machines.cka", "--certificate", "c.json", "--show-proof")
    assert (run.returncode, cli("verify", "c.json").returncode) == (0, 0)
    Path("shown.cka").write_text(run.stdout)
    assert cli("check", "shown.cka", "--strict", "--certified").returncode == 0


@pytest.mark.parametrize(
    "claim",
    [
        "Loop[X] = Loop[X] + b",
        "Loop[X][z := c] = Loop[X]",
        "G has least solution state1 = a, 1 = 1",
        "G.f <= c || f by lemma, decide",
        "d.0 <= d || 0 proof d.0 = w.0 by A9 <= w || 0 by lemma = d || 0 by P6 qed",
    ],
)
def test_the_names_of_a_shown_proof_clash_with_none(claim):
    load(
        LIBRARY
        + "theory cka theorem lemma: x.y <= x || y  automaton G { start: state1  final: 1  state1 -> 1 : c }"
    )
    Path("hiding.cka").write_text('import "machines.cka"  let a = c')
    Path("shown.cka").write_text(cli("prove", claim, "--load", "hiding.cka", "--show-proof").stdout)
    assert cli("check", "shown.cka", "--strict", "--certified").returncode == 0


@pytest.mark.parametrize(("claim", "code"), [("a = b", 1), ("a = a.a by hole", 3)])
def test_nothing_is_written_for_what_is_not_proved(claim, code):
    load(LIBRARY)
    assert cli("prove", claim, "--load", "machines.cka", "--certificate", "c.json").returncode == code
    assert not Path("c.json").exists()
