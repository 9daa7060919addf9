"""Long written proofs, and start-up."""

import random
from pathlib import Path

from harness import passing, target

# Each operand of the sum moves round these forms, by the law beside it.
FORMS = [
    ("{a}.({b} + c)", "A5"),
    ("{a}.{b} + {a}.c", "A10"),
    ("{a}.{b}.1 + {a}.c", "P8"),
    ("({a} || 1).{b}.1 + {a}.c", "simp"),
]


def derivation(steps: int, operands: int = 50) -> str:
    choose = random.Random(1)
    states = [0] * operands

    def term() -> str:
        return " + ".join(FORMS[state][0].format(a=f"a{at}", b=f"b{at}") for at, state in enumerate(states))

    start, lines = term(), []
    for _ in range(steps):
        at = choose.randrange(operands)
        law = FORMS[states[at]][1]
        states[at] = (states[at] + 1) % len(FORMS)
        lines.append(f"  <= {term()} by {law}" if choose.random() < 0.2 else f"   = {term()} by {law}")
    return "\n".join([f"theorem long: {start} <= {term()}", "proof", start, *lines, "qed"])


def main() -> None:
    runs = []
    for steps in (1000, 10_000):
        Path(f"{steps}.cka").write_text(derivation(steps))
        runs.append(passing("check", "--certified", f"{steps}.cka"))
    target("1,000 steps over 50 operands", runs[0].seconds, "s", most=4)
    target("its memory", runs[0].megabytes, "MB", most=300)
    target("ten times the steps", runs[1].seconds / runs[0].seconds, "times as long", most=12)
    fastest = min(passing("prove", "a.b <= a || b").seconds for _ in range(5))
    target("a one-line `cka prove`", fastest, "s", most=0.5)
