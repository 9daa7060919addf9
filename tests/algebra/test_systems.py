import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cka
from cka.algebra.automata.simplify import simplify
from cka.algebra.derive.least import LeastSolution
from cka.algebra.semantics.enumeration import pomsets
from cka.algebra.semantics.systems import in_least_solution
from cka.algebra.show.automata import automaton_block, automaton_facts, solution_lines
from cka.core.systems import system_of
from cka.core.terms import Op
from cka.kernel.axioms import THEORIES
from support import CASES, NO_PSTAR, load, naive, random_term, settle, terms
from support.commands import cli

seeds = st.randoms(use_true_random=True)


def test_the_sample_systems_pass():
    assert cka.check(CASES / "systems.cka", strict=True)


@settings(max_examples=60)
@given(terms(NO_PSTAR), st.booleans())
def test_term_to_automaton_to_term(term, minimal):
    module = load(automaton_block(automaton_facts(term, "lockstep", minimal)))
    start = solution_lines(module.scope.definitions()["A"].args[0])[0].removeprefix("q0 = ")
    assert settle(f"{start} = {term}", "lockstep").verdict == "proved"


@settings(max_examples=40)
@given(terms(NO_PSTAR, leaves=5), st.sampled_from(THEORIES))
def test_exactness_is_equality_in_pomset(term, theory):
    facts = automaton_facts(term, theory, False)
    module = load(automaton_block(facts))
    for key, claim in (("lost", f"{term} <= A"), ("gained", f"A <= {term}")):
        assert (settle(claim, "pomset", module).verdict == "proved") == (facts[key] is None)


@settings(max_examples=60)
@given(seeds, st.sampled_from(THEORIES))
def test_the_constructed_solution_is_the_least_fixed_point(random, theory):
    names = ["X", "Y", "Z"][: random.randint(1, 3)]
    rows = {
        name: [
            (random_term(random, random.randint(1, 4), NO_PSTAR, "ab"), random.choice([*names, None]))
            for _ in range(random.randint(1, 3))
        ]
        for name in names
    }
    lines = (
        f"{name} {random.choice(['>=', '='])} "
        + " + ".join(f"({term}).{to}" if to else f"({term})" for term, to in row)
        for name, row in rows.items()
    )
    module = load(f"system S {{ {' '.join(lines)} }}")
    found = {None: {naive.EMPTY}} | {name: set() for name in names}
    for _ in range(16):
        for name, row in rows.items():
            for term, to in row:
                found[name] = found[name] | naive.product(
                    Op.SEQ, naive.language(term, theory), found[to], theory, 4
                )
    solution = LeastSolution(system_of(module.scope.definitions()["S"]))
    values = dict(zip(names, map(simplify, solution.values), strict=True))
    assert all(naive.language(values[name], theory) == found[name] for name in names)
    for pomset in pomsets(cka.parse("(a + b)<*>*"), "pomset", 3):
        assert in_least_solution(pomset, solution.system, 0, theory) == (naive.of_term(pomset) in found["X"])

    def claim(values):
        return settle(
            "S has least solution " + ", ".join(f"{n} = {v}" for n, v in values.items()), theory, module
        )

    assert claim(values).verdict == "proved"
    assert claim({name: f"S[{name}]" for name in names}).evidence == "kernel"
    assert claim(values | {"X": f"{values['X']} + c"}).verdict == "refuted"


LOOP = "system Loop { X >= a.(X + b.Y) + c  Y >= <a,b>.Y + 1 }\n"


@pytest.mark.parametrize(
    ("claim", "witness"),
    [
        ("Loop has solution X = a*.c, Y = <a,b>*", ("X", "a.b", "not a solution")),
        ("Loop has least solution X = (a + b + c + <a,b>)*, Y = <a,b>*", ("X", "1", "not least")),
    ],
)
def test_a_wrong_claim_names_variable_pomset_and_problem(claim, witness):
    found = settle(claim, "pomset", load(LOOP)).witness
    assert (found["variable"], found["pomset"], found["problem"]) == witness


def test_systems_and_their_theorems_can_be_cited(check):
    report = check(
        LOOP
        + """theorem row: Loop[X] = a.(Loop[X] + b.Loop[Y]) + c by Loop
        theorem least: Loop has least solution X = a*.(a.b.<a,b>* + c), Y = <a,b>*
        theorem value: d.Loop[Y] = d.<a,b>* by least
        theorem only_as_stated: Loop[Y] = <a,c>* by least
        theorem hidden: Loop[Y][b := 1] = a*"""
    )
    assert [r.evidence or r.verdict for r in report.results] == [
        "kernel",
        "kernel",
        "kernel",
        "invalid",
        "decision",
    ]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("system S { X >= X.a }", "not right-linear"),
        ("system S { X >= (a.X + b).c }", "not right-linear"),
        ("system S { X >= a || X }", "not right-linear"),
        ("system S { X <= a }", "from below"),
        ("system S { X >= a  X >= b }", "two constraints"),
        (LOOP + "theorem t: Loop has solution X = a", "`Y` has none"),
        (LOOP + "theorem t: Loop has solution X = a.Y, Y = 1", "mentions the variable `Y`"),
        (LOOP + "theorem t: Loop[Z] = a", "no variable or state `Z`"),
        (LOOP + "theorem t: Loop = a", "is a system, not a term"),
        ("theorem t: a[X] = a", "not a system"),
        ("automaton A { start: p  p -> p : a.b }", "not a label"),
        ("automaton A { final: p }", "no start state"),
        ("automaton A { start: p  finals: p }", "did you mean `final`"),
    ],
)
def test_input_errors(check, text, said):
    assert said in check(text).errors[0].message


def test_figure_one():
    facts = json.loads(cli("automaton", "a.(b || c).d", "--json", "--draw", "a.svg").stdout)
    assert [tuple(edge.values()) for edge in facts["transitions"]] == [
        ("q0", "q1", "a"),
        ("q1", "q2", "<b,c>"),
        ("q2", "q3", "d"),
    ]
    assert (facts["final"], facts["well_nested"], facts["exact"]) == (["q3"], True, True)
    assert facts["states"][2]["support"] == ["q2", "q3"]
    assert "&lt;b,c&gt;" in Path("a.svg").read_text()


def test_minimal_and_refused_automata():
    facts = automaton_facts(cka.parse("(a + a.a)*.(1 + a.a.a)"), "lockstep", True)
    assert (len(facts["states"]), facts["well_nested"]) == (1, False)
    assert len(automaton_facts(cka.parse("(a.b)<*>"), "pomset", False)["states"]) == 3
    run = cli("automaton", "a<*>")
    assert (run.returncode, "endlessly many labels" in run.stderr) == (2, True)


@pytest.mark.parametrize("term", ["a.b || a<*>", "a.b + a<*>.(a.b || c.d)"])
def test_endless_steps_that_begin_no_word_are_not_refused(term):
    assert [edge["label"] for edge in automaton_facts(cka.parse(term), "pomset", True)["transitions"]] == [
        "a",
        "b",
    ]


def test_a_theorem_about_a_system_is_cited_only_as_stated(check):
    report = check("""system S { X >= a.X + b }
        theorem about: S[X] = b + a.a*.b
        theorem renamed: c*.d = d + c.c*.d by about""")
    assert [result.verdict for result in report.results] == ["proved", "invalid"]
