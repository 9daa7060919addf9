"""Temporal claims about random programs, from their text to their verdict, against the closure tableau."""

from functools import cache
from itertools import islice

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from cka.programs.explore.interpreter import Interpreter
from cka.programs.explore.lowering import lower
from cka.programs.model.formulas import Happened, Holds, atoms_of
from cka.programs.model.runs import Fault
from cka.programs.semantics import moves
from cka.programs.semantics.evaluation import truth_of
from cka.search.reachability import breadth_first
from support import load, read_claim, settle
from support.naive_temporal import can_fail
from support.random_programs import random_program

MAX_POSITIONS = 120
SHAPES = [
    "eventually {}",
    "always eventually {}",
    "eventually always {}",
    "always ({} -> eventually {})",
    "always ({} -> {} until {})",
    "{} until always {}",
    "not ({} until {}) or always eventually {}",
    "always eventually {} -> always eventually {}",
]


def holds(claim):
    """A position is the actions that have just happened, and the state."""
    program, (formula, fairly) = lower(claim.program), claim.query
    threads = set(moves.threads_of(program)) if fairly else set()
    tests = [atom for atom in atoms_of(formula) if isinstance(atom, Holds)]

    @cache
    def following(state):
        assume(
            not any(
                isinstance(each, Fault)
                for move in program.moves
                for each in moves.outcomes(program, state, move)
            )
        )
        disabled = threads - moves.enabled_threads(program, state)
        return [
            (
                disabled | {party.thread for party in program.moves[each.moves[0]].parties},
                (tuple(moves.shown_actions(program, each)), each.target),
            )
            for each in moves.transitions_from(program, state)
        ] or [(threads, ((), state))]

    @cache
    def atoms_at(position):
        actions, state = position
        return {*map(Happened, actions), *(test for test in tests if truth_of(program, state, test))}

    starts = [((), state) for state in Interpreter(program).starts()]
    positions = list(
        islice(breadth_first(starts, lambda at: [to for _, to in following(at[1])]), MAX_POSITIONS)
    )
    assume(len(positions) < MAX_POSITIONS)
    steps = [(at, fair_to, to) for at in positions for fair_to, to in following(at[1])]
    return not can_fail(formula, starts, steps, atoms_at, threads)


@settings(max_examples=15)
@given(st.randoms(use_true_random=True))
def test_random_temporal_claims_agree_with_the_closure_tableau(choose):
    sample = random_program(choose)
    module = load(sample.text)
    atoms = [
        "[x == 0]",
        "[x != 1]",
        "[b]",
        "[v[b] == 1]",
        *sample.shown,
        *(f"not {name}" for name in sample.shown),
    ]
    for shape in choose.sample(SHAPES, 2):
        formula = shape.format(*choose.choices(atoms, k=3))
        for text in (f"Main satisfies {formula}", f"Main satisfies {formula} fairly"):
            expected = "proved" if holds(read_claim(text, "cka", module).task.claim) else "refuted"
            assert settle(text, module=module).verdict == expected, f"{sample.text}theorem t: {text}"
