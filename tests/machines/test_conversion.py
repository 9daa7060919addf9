import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka.machines.convert import converted
from cka.machines.model.printing import block_text
from cka.machines.semantics.outputs import ending
from cka.machines.semantics.runs import Target, runs
from support import ROOT
from support.budgets import at_deepest_bound
from support.commands import cli
from support.random_machines import block, machine_of, random_machine


def promised(remarks, n, m):
    for formula in re.findall(r"(\d+\*.*) steps", "\n".join(remarks)):
        n = eval(formula, {"n": n, "m": m})
    return n


def endings(machine, text, bound, fuel=None):
    return {ending(run) for _, run in runs(machine, text, bound, Target("halted"), outputs=True, fuel=fuel)}


@pytest.mark.parametrize("kind", ["step", "classical"])
@settings(max_examples=70)
@given(st.randoms(use_true_random=True), st.text("01", max_size=3))
def test_a_conversion_ends_as_its_source_does_within_its_bound(kind, random, text):
    source = machine_of(block(random_machine(random, deterministic=random.random() < 0.7)))
    result, remarks = converted(source, kind)
    result = machine_of("\n".join(block_text(result)))
    assert (result.classical, result.rows == 1 or kind == "step") == (kind == "classical", True)
    steps = next((n for n in range(12) if not any(runs(source, text, n, Target("running")))), None)
    if steps is None:
        converted_ends, source_ends = at_deepest_bound(
            lambda bound, fuel: [endings(each, text, bound, fuel) for each in (result, source)], 40, 3000
        )
        assert converted_ends <= source_ends
        return
    bound = promised(remarks, steps, len(text))
    assert endings(result, text, bound) == endings(source, text, steps)
    assert not any(runs(result, text, bound, Target("running")))


@pytest.mark.parametrize(
    ("source", "kind", "inputs"),
    [
        (["1RB1LB_1LA0LC_1RZ1LD_1RD0RA"], "step", '""'),
        ([ROOT / "proofs/machines/palindrome.cka", "--machine", "Palindrome"], "step", "length <= 4"),
        ([ROOT / "tests/cases/arithmetic.cka", "--machine", "Add"], "classical", "length <= 3"),
    ],
)
def test_a_result_agrees_with_its_source(source, kind, inputs):
    blocks = [
        cli("convert", *source, *more).stdout for more in (["--name", "A"], ["--name", "B", "--to", kind])
    ]
    Path("both.cka").write_text("".join(blocks) + f"theorem t: A agrees with B on {inputs}")
    assert cli("check", "both.cka", "--strict").returncode == 0
