"""Classical machines: proofs that they never halt, and the interpreter against automata-lib.

The machines have two symbols and are in tree normal form. Each is run in the interpreter, in turns with the proofs
for all time at a rising effort, and every proof is confirmed by its checker.

With CKA_ALL_BEAVERS=1 it decides every 4-state machine. Otherwise it takes a sample, which keeps each branch with
probability one half once four transitions are defined.
"""

import os
import random
import time
from collections import Counter
from pathlib import Path

from automata.tm.dtm import DTM

from cka.machines.model.witnesses import method_of
from harness import CASES, cka, note, passing, target
from support import rows
from support.beavers import halts, tree

CHAMPION = "1RB1LC_1RC1RB_1RD0LE_1LA1LD_1RZ0LA"
STEPS = 47_176_870
REQUIRED = ("cycler", "translated cycler", "loop", "n-gram CPS radius=1", "n-gram CPS radius=2")


def enumerate_machines(states: int, keep=lambda text: True) -> tuple[int, int]:
    """How many stay unknown, and the longest halting run."""
    started = time.perf_counter()
    halting, proofs, unknown = Counter(), Counter(), []
    for text, fate in tree(states, keep):
        if fate is None:
            unknown.append(text)
        elif isinstance(fate, int):
            halting[fate] += 1
        else:
            proofs[method_of(fate)] += 1
    note(
        f"{states} states: {halting.total() + proofs.total() + len(unknown)} machines in "
        f"{time.perf_counter() - started:.0f} s; {halting.total()} halt, the longest in {max(halting)} steps; "
        f"{proofs.total()} never do; {len(unknown)} unknown"
    )
    note("  " + ", ".join(f"{count} by {method}" for method, count in proofs.most_common()))
    for text in unknown:
        note(f"  unknown: {text}")
    return len(unknown), max(halting)


def automata_lib_speed(steps: int = 200_000) -> float:
    table = {
        state: {str(held): (row[3 * held + 2], row[3 * held], row[3 * held + 1]) for held in (0, 1)}
        for state, row in zip("ABCDE", CHAMPION.split("_"), strict=True)
    }
    machine = DTM(
        states=set("ABCDEZ"), input_symbols={"1"}, tape_symbols=set("01"), transitions=table,
        initial_state="A", blank_symbol="0", final_states={"Z"},
    )  # fmt: skip
    started = time.perf_counter()
    for _ in zip(range(steps), machine.read_input_stepwise(""), strict=False):
        pass
    return steps / (time.perf_counter() - started)


def known_machines() -> None:
    known = rows(CASES / "beavers.tsv")
    harder = [row for row in known if row["result"] == "never" and not row["class"].startswith(REQUIRED)]
    fallen = [row for row in harder if halts(row["machine"], 6)]
    note(f"harder machines proved never to halt: {len(fallen)} of {len(harder)}")
    note(
        "  "
        + ", ".join(
            f"{count} {name}" for name, count in Counter(row["class"].split("=")[0] for row in fallen).items()
        )
    )
    lines = []
    for n, row in enumerate(known):
        lines.append(f'machine M{n} = "{row["machine"]}"')
        if row["steps"]:
            lines.append(f"theorem in{n}: M{n} halts within {row['steps']}")
            lines.append(f"refute not{n}: M{n} halts within {int(row['steps']) - 1}")
    Path("halters.cka").write_text("\n".join(lines))
    run = cka("check", "halters.cka", "--json", "--no-cache")
    target(
        "halters with a wrong count",
        len(run.json["results"]) - run.json["summary"]["passed"],
        "claims",
        most=0,
    )


def main() -> None:
    all_beavers = os.environ.get("CKA_ALL_BEAVERS") == "1"
    for states, record in [(2, 6), (3, 21), *([(4, 107)] if all_beavers else [])]:
        unknown, longest = enumerate_machines(states)
        target(f"unknown with {states} states", unknown, "machines", most=0)
        target("the longest halting run", longest, "steps", most=record, least=record)
    if not all_beavers:
        note("a sample of the 4-state machines; CKA_ALL_BEAVERS=1 takes them all")
        choose = random.Random(1)
        enumerate_machines(4, lambda text: text.count("---") > 4 or choose.random() < 0.5)
    known_machines()
    run = passing("run", CHAMPION, "--max-steps", 50_000_000, "--json")
    target("steps of the 5-state champion", run.json["steps"], "steps", most=STEPS, least=STEPS)
    target("its time", run.seconds, "s", most=15)
    target("its memory", run.megabytes, "MB", most=200)
    theirs = automata_lib_speed()
    note(
        f"steps a second: {STEPS / run.seconds:,.0f} here, {theirs:,.0f} in automata-lib on the first 200,000"
    )
    target("against automata-lib", STEPS / run.seconds / theirs, "times as fast", least=50)
