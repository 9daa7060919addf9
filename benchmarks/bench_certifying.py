"""Automatic answers rebuilt as derivations.

The generated claims are over two actions, and are mostly easy ones.
"""

import random
from pathlib import Path
from statistics import median

from automata.fa.dfa import DFA

from cka.algebra.automata.elimination import Elimination
from cka.algebra.automata.simplify import simplify
from cka.algebra.decide import holds
from cka.core.linear_forms import CONSTANT
from cka.core.terms import ONE, Op, action, substitute, subterms
from cka.kernel.axioms import Relation
from harness import CASES, cka, note, passing, target
from support import ALL_OPS, NO_PSTAR, REGULAR, nfa_of_regex, random_term, regex, rows, settle
from support.rewriting import equal_to

PAIRS = 30
NODES = 50
GENERATED = 500
SECONDS_EACH = 3
CHANGES = 30
DECIDING = 20_000  # fuel, to tell whether a random claim is true


def known_claims() -> None:
    true = [
        row
        for name in ("algebra", "published")
        for row in rows(CASES / f"{name}.tsv")
        if row["verdict"] == "proved" and row["theory"] != "lockstep"
    ]
    lines = (f"theory {row['theory']} theorem t{n}: {row['claim']}" for n, row in enumerate(true))
    Path("true.cka").write_text("\n".join(lines))
    results = cka("check", "true.cka", "--certified", "--json").json["results"]
    seconds = [result["seconds"] for result in results if result["evidence"] == "kernel"]
    sizes = [len(settle(row["claim"], row["theory"], certificate=True).certificate) / 1000 for row in true]
    target(f"certified, of {len(true)} true rows", 100 * len(seconds) / len(true), "%", least=70)
    note(f"time: median {1000 * median(seconds):.0f} ms, longest {max(seconds):.2f} s")
    note(f"certificate: median {median(sizes):.1f} kB, largest {max(sizes):.0f} kB")


def claims_with_hypotheses() -> None:
    for name in ("tests", "words"):
        true = [
            row
            for row in rows(CASES / f"{name}.tsv")
            if row["verdict"] == "proved" and row.get("theory") != "interleaving"
        ]
        certified = 0
        for row in true:
            options = (
                ["--tests", row["tests"]] if row.get("tests") else ["--theory", row.get("theory", "kat")]
            )
            certified += cka("prove", row["claim"], *options, "--certified", "--timeout", 10).code == 0
        target(
            f"certified, of {len(true)} true rows of {name}.tsv", 100 * certified / len(true), "%", least=100
        )


def through_its_automaton(term):
    """An equal term that shares no structure with this one."""
    dfa = DFA.from_nfa(nfa_of_regex(regex(term)), minify=True).to_partial()
    states = [dfa.initial_state]
    for state in states:
        states += {
            target: None for _, target in sorted(dfa.transitions[state].items()) if target not in states
        }
    entries = [
        [(action(letter), states.index(target)) for letter, target in sorted(dfa.transitions[state].items())]
        + [(ONE, CONSTANT)] * (state in dfa.final_states)
        for state in states
    ]
    return simplify(Elimination(entries).values[0])


def equal_terms(what: str, partner) -> None:
    choose, runs, sizes = random.Random(1), [], []
    while len(runs) < PAIRS:
        term = random_term(choose, NODES, REGULAR)
        if NODES // 2 <= (other := partner(choose, term)).size <= 3 * NODES:
            runs.append(passing("prove", f"{term} = {other}", "--certified", "--certificate", "c.json"))
            passing("verify", "c.json")
            sizes.append(Path("c.json").stat().st_size / 1000)
    note(
        f"{PAIRS} terms of {NODES} nodes, {what}; certificate: median {median(sizes):.0f} kB, largest {max(sizes):.0f} kB"
    )
    target("the median, as a whole process", median(run.seconds for run in runs), "s", most=1)
    target("the slowest", max(run.seconds for run in runs), "s", most=10)
    target("the largest", max(run.megabytes for run in runs), "MB", most=1024)


def tightened(choose, claim: Relation, theory: str, ops, is_of_kind) -> Relation:
    """Most true claims between random terms have room to spare. Random changes take some of it away."""
    left, right, _ = claim

    def is_below(one, other):
        return holds(Relation(one, other, False), theory, DECIDING)

    def changed(term):
        part = choose.choice(list(subterms(term)))
        return substitute(term, {part: random_term(choose, choose.randint(1, 6), ops, "ab")})

    for _ in range(CHANGES):
        larger, smaller = changed(left), changed(right)
        for low, high in ((larger, right), (left, smaller)):
            tighter = Relation(low, high, False)
            if max(low.size, high.size) > NODES // 2 or not is_below(low, high) or not is_of_kind(tighter):
                continue
            if is_below(left, low) and is_below(high, right):
                left, right = low, high
                break
    return Relation(left, right, False)


def true_claims(theory: str, ops, is_of_kind, count: int) -> list[Relation]:
    """Inclusions between independent random terms, which the decision procedure finds true, tightened."""
    choose, claims = random.Random(1), {}
    while len(claims) < count:
        left, right = (random_term(choose, choose.randint(5, 16), ops, "ab") for _ in range(2))
        claim = Relation(left, right, False)
        if left.ops & Op.ACTION and is_of_kind(claim) and holds(claim, theory, DECIDING):
            claims[tightened(choose, claim, theory, ops, is_of_kind)] = None
    return list(claims)


def generated_claims(total: int = GENERATED) -> None:
    def has_loops(claim):
        return claim.left.ops & claim.right.ops & Op.PSTAR

    def has_loops_and_sequence(claim):
        return has_loops(claim) and claim.left.ops & claim.right.ops & Op.SEQ

    def needs_exchange(claim):
        stars = claim.left.ops & claim.right.ops & Op.STAR
        return stars and claim.right.ops & Op.PAR and not holds(claim, "pomset", DECIDING)

    kinds = [
        ("`||` and `<*>` without `.`", "pomset", (Op.SUM, Op.PAR, Op.PSTAR), has_loops),
        ("`<*>` with `.`", "pomset", ALL_OPS, has_loops_and_sequence),
        ("exchange under stars", "cka", NO_PSTAR, needs_exchange),
    ]
    for at, (kind, theory, ops, is_of_kind) in enumerate(kinds):
        claims = true_claims(theory, ops, is_of_kind, len(range(at, total, len(kinds))))
        lines = (f"theory {theory} theorem t{n}: {claim}" for n, claim in enumerate(claims))
        Path("generated.cka").write_text("\n".join(lines))
        run = cka("check", "generated.cka", "--certified", "--timeout", SECONDS_EACH, "--json")
        certified = sum(result["evidence"] == "kernel" for result in run.json["results"])
        what, share = (
            f"certified, of {len(claims)} true claims in {theory}, {kind}",
            100 * certified / len(claims),
        )
        if Op.SEQ in ops:
            note(f"{what}: {share:.1f} %")
        else:
            target(what, share, "%", least=100)


def main() -> None:
    known_claims()
    claims_with_hypotheses()
    generated_claims()
    equal_terms(
        "each against 20 rewrites of it",
        lambda choose, term: equal_to(choose, term, 20, sum(REGULAR) | Op.ACTION | Op.ONE),
    )
    equal_terms("each against the term of its minimal automaton", lambda _, term: through_its_automaton(term))
