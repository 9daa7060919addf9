import json
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka.core.claims import Options
from cka.kernel.axioms import THEORIES
from cka.machines.engines import attempts
from cka.machines.model.machines import GAP
from cka.machines.semantics.interpreter import Run
from cka.machines.semantics.program import program_of
from cka.machines.semantics.runs import Target, runs
from cka.machines.simulate import chosen_run
from cka.run.checker import Checker
from cka.run.loader import read_claim
from cka.run.runner import check_paths
from cka.run.tasks import smt_script
from cka_encodings import circuit
from cka_encodings.algebra import Problem
from support import CASES, commands, load, settle
from support.random_machines import block, machine_of, naive_start, naive_successors, random_machine
from support.smtlib import strict_answer

seeds = st.randoms(use_true_random=True)
NOT = """machine Not { start: get final: done
  get -> flip : read 0 into 1   get -> flip : read 1 into 1   get -> done : read _ into 1
  flip -> back : do neg [0] / [1] R   flip -> back : do neg [1] / [0] R
  back -> put : do 1 [*] / [*] L   put -> get : write * from 1 }
"""


@pytest.mark.parametrize(
    ("name", "engine"), [("machines", "native"), ("machines", "z3"), ("arithmetic", "auto")]
)
def test_the_sample_machines(name, engine):
    assert check_paths([CASES / f"{name}.cka"], Checker(Options(engine=engine)))


# The paper's rules in its order, with x = 0, y = 0, d = 1, e = 2 and f = 3. Brackets mark the head.
@pytest.mark.parametrize(
    ("before", "rule", "after"),
    [
        ("0[1]", "[1] / [2] R", "02[_]"), ("0[1]30", "[1] / [2] R", "02[3]0"),
        ("[1]0", "[1] / [2] L", "[_]20"), ("03[1]0", "[1] / [2] L", "0[3]20"),
        ("[1]", "[1] / [eps] R", "[_]"), ("0[1]", "[1] / [eps] R", "0[_]"), ("[1]30", "[1] / [eps] R", "[3]0"),
        ("[1]", "[1] / [eps] L", "[_]"), ("[1]0", "[1] / [eps] L", "[_]0"), ("03[1]", "[1] / [eps] L", "0[3]"),
        ("[_]", "[eps] / [1] R", "1[_]"), ("[_]30", "[eps] / [1] R", "1[3]0"),
        ("[_]", "[eps] / [1] L", "[_]1"), ("03[_]", "[eps] / [1] L", "0[3]1"),
        ("[_]", "[eps] / [eps] R", "[_]"), ("[_]30", "[eps] / [eps] R", "[3]0"),
        ("[_]", "[eps] / [eps] L", "[_]"), ("03[_]", "[eps] / [eps] L", "0[3]"),
    ],
)  # fmt: skip
def test_the_papers_tape_rules(before, rule, after):
    machine = machine_of(
        f"machine M {{ kind: classical alphabet: 0, 1, 2, 3 start: p  p -> q : do t {rule} }}"
    )
    run = Run(program_of(machine), before.replace("[", "").replace("]", "").replace("_", GAP))
    run.head = before.index("[")
    run.fire(0)
    places = range(min(run.extent().start, run.head), max(run.extent().stop, run.head + 1))
    cells = [machine.symbols[cell] for cell in run.row(0, places)]
    assert (
        "".join(f"[{cell}]" if at == run.head else cell for at, cell in zip(places, cells, strict=True))
        == after
    )


def configuration(run):
    machine = run.program.machine
    cells = ((place, row, run.row(row, [place])[0]) for place in run.extent() for row in range(machine.rows))
    marks = frozenset(((place, row), machine.symbols[cell]) for place, row, cell in cells if cell)
    return (
        machine.states[run.state],
        machine.spell(run.input[run.position :]),
        marks,
        run.head,
        machine.spell(run.written),
    )


@given(seeds, st.text("01", max_size=20))
def test_the_interpreter_agrees_with_a_naive_one(random, text):
    parts = random_machine(random, deterministic=random.random() < 0.7)
    run, expected = Run(program_of(machine_of(block(parts))), text), naive_start(parts, text)
    while run.steps < 300 and run.enabled():
        before = run.steps
        run.advance(min(300, before + random.choice([1, 200])))
        for _ in range(run.steps - before):
            (expected,) = set(naive_successors(parts, expected))
        assert configuration(run) == expected
        options = [run.fork() for _ in run.enabled()]
        for twin, number in zip(options, run.enabled(), strict=True):
            twin.fire(number)
        assert set(map(configuration, options)) == set(naive_successors(parts, expected))
        if options:
            run = random.choice(options)
            expected = configuration(run)


QUERIES = [
    "halts", "accepts", "reaches q0", "reaches end", "always accepts", "never halts", "never accepts",
    "never reaches end", "performs a", "performs 1", "refines (a + <a,b>)* || b*", "follows (a.b + <a,a>)<*>",
    'outputs ""', 'outputs "1"', 'computes "x % 2"', "agrees with N",
]  # fmt: skip
INPUTS = ['""', '"10"', '"?1?"', '"[01]{2}0"', "length 2", "length <= 3"]


@pytest.mark.parametrize("query", QUERIES)
@settings(max_examples=40)
@given(seeds)
def test_the_engines_agree(query, random):
    one = random_machine(random, deterministic=random.random() < 0.4)
    other = one if random.random() < 0.5 else random_machine(random)
    module = load(block(one) + block(other, "N"))
    inputs = (
        f"x: 2 bits {random.choice(['', 'highest first'])}" if "computes" in query else random.choice(INPUTS)
    )
    claim, theory = f"M {query} on {inputs} within {random.randint(0, 7)}", random.choice(THEORIES)
    native, z3 = (settle(claim, theory, module, engine=engine) for engine in ("native", "z3"))
    assert native.verdict in ("proved", "refuted")
    assert (native.verdict, native.complete, native.warnings) == (z3.verdict, z3.complete, z3.warnings), claim


@given(seeds, st.sampled_from([query.replace("<*>", "*") for query in QUERIES]), st.booleans())
def test_an_early_verdict_is_that_of_the_whole_run(random, query, deterministic):
    module = load(block(random_machine(random, deterministic)) + block(random_machine(random, True), "N"))
    inputs = "x: 2 bits" if "computes" in query else random.choice(INPUTS)
    claim = f"M {query} on {inputs} within {300 if deterministic else 8}"
    with patch.object(attempts, "FIRST_BOUND", 1000):
        whole = settle(claim, module=module, engine="native")
    for huge in (0, 1000):
        with patch.multiple(attempts, FIRST_BOUND=1, HUGE_BOUND=huge):
            early = settle(claim, module=module, engine="native" if deterministic else "z3")
        assert (early.verdict, early.complete) == (whole.verdict, whole.complete), claim
        assert len(early.warnings) == len(whole.warnings), claim


@pytest.mark.parametrize("engine", ["native", "z3"])
@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ('outputs "010" on "101" within 13', "proved"),
        ("halts on length 3 within 12", "refuted"),
        ("halts on length <= 5", "proved"),
        ('performs neg.neg on "??"', "proved"),
        ('performs neg on "??"', "refuted"),
        ('computes "15 - x" on x: 4 bits highest first', "proved"),
        ('computes "~x & 7 | (~y & 7) << 3" on x: 3 bits, y: 3 bits', "proved"),
        ('computes "3 - y + 4 * (3 - x)" on x: 2 bits, y: 2 bits highest first', "proved"),
        ('computes "(x < 1) + 2 * (0 <= y < 1)" on x: 1 bit, y: 1 bit interleaved', "proved"),
        ('computes "(-x - 1) % 8 + ((-x - 1) // 8 >> x) + 1" on x: 3 bits', "proved"),
        ('computes "(7 - x) * x // x" on x: 3 bits', "refuted"),
        ('computes "-x - 1" on x: 3 bits', "refuted"),
        ('computes "7 - x + (0 < x < 1 // x)" on x: 3 bits', "proved"),
        ('computes "7 - x + (0 <= x < 1 // x)" on x: 3 bits', "refuted"),
    ],
)
def test_claims_about_an_inverter(claim, verdict, engine):
    assert settle(f"Not {claim}", module=load(NOT), engine=engine).verdict == verdict


@pytest.mark.parametrize("engine", ["native", "z3"])
def test_every_one_of_several_overlapping_rules_can_fire(engine):
    rules = [("ok", "0"), ("ok", "*"), ("bad", "1"), ("ok", "1")]
    text = " ".join(
        f"s -> {target} : do 1 [{held}] / [*] {move}"
        for (target, held), move in zip(rules, "SRSS", strict=True)
    )
    module = load(f"machine M {{ kind: classical start: s {text} }}")
    assert settle('M never reaches bad on "?"', module=module, engine=engine).verdict == "refuted"


@pytest.mark.parametrize("engine", ["native", "z3"])
def test_outputs_are_compared_as_text(engine):
    module = load("""machine M { kind: classical symbols: a, b, ab start: p final: z
        p -> z : do t [0] / [ab] R   p -> q : do t [1] / [a] R   q -> z : do t [_] / [b] R }""")
    verdicts = [
        settle(f'M outputs "{text}" on "?"', module=module, engine=engine).verdict for text in ("ab", "a")
    ]
    assert verdicts == ["proved", "refuted"]


def test_auto_uses_z3_only_for_many_inputs():
    module = load(NOT)
    outcomes = [settle(f'Not halts on "{text}"', module=module) for text in ("10", "?" * 6, "?" * 7)]
    assert [outcome.evidence for outcome in outcomes] == ["decision", "decision", "solver"]


def test_a_counterexample_has_its_numbers_and_its_trace():
    outcome = settle('Not computes "15 - x + (x == 9)" on x: 4 bits within 17', module=load(NOT))
    assert (
        outcome.witness.items() >= {"input": "1001", "output": "0110", "steps": 17, "end": "accepted"}.items()
    )
    assert "(x = 9)" in outcome.message
    assert "do neg [1] / [0] R" in outcome.message


def test_a_pass_that_may_be_empty_draws_warnings():
    outcome = settle("Not refines 0 on length 4 within 3", module=load(NOT))
    assert (outcome.verdict, outcome.complete, len(outcome.warnings)) == ("proved", False, 2)


def test_a_formula_that_is_too_large_is_unknown(monkeypatch):
    monkeypatch.setattr(circuit, "MOST_GATES", 20)
    outcome = settle("Not halts on length 30 within 200", module=load(NOT), engine="z3")
    assert (outcome.verdict, outcome.reason) == ("unknown", "memory")


@settings(max_examples=30)
@given(seeds, st.sampled_from(QUERIES))
def test_another_solver_reads_the_unrolling(random, query):
    module = load(block(random_machine(random)) + block(random_machine(random), "N"))
    claim = f"M {query} on x: 2 bits within 4"
    script = smt_script(read_claim(claim, "cka", module).task, Options())
    assert (
        strict_answer(script) == {"proved": "unsat", "refuted": "sat"}[settle(claim, module=module).verdict]
    )


@pytest.mark.parametrize(
    ("claim", "answer"),
    [
        ('Not computes "7 - x" on x: 3 bits within 13', "unsat"),
        (
            'Not computes "(x // 2 % 3 << 1 >> 1 ^ x & 5 | -x * 2) + (0 < x <= 2 != 1)" on x: 3 bits within 13',
            "sat",
        ),
        ("x <= y, y <= z => x <= z", "unsat"),
        ("x* || y<*> <= x* || y<*> + 1", "unsat"),
    ],
)
def test_exported_formulas_keep_to_the_standard(claim, answer):
    assert strict_answer(smt_script(read_claim(claim, "cka", load(NOT)).task, Options())) == answer


def test_a_conjunction_of_nothing_keeps_to_the_standard():
    problem = Problem()
    problem.claim(lambda algebra: algebra.conjunction([]))
    assert strict_answer(problem.text() + "(check-sat)") == "unsat"


def with_rule(rule, headers=""):
    return f"machine M {{ start: p final: q {headers} {rule} }}"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (with_rule("q -> p : read 0 into 1"), "is final"),
        (with_rule("p -> q : do 1 [*] / [0] R"), "must not change"),
        (with_rule("p -> q : do a [0] / [0,0] R", "rows: 2"), "height 1"),
        (with_rule("p -> q : do a [x] / [0] R"), "not declared"),
        (with_rule("p -> q : do a [0] / [0] N"), "a move is"),
        (with_rule("p -> q : read 0 into 2"), "no row 2"),
        (with_rule("p -> q : write _ from 1"), "blank cannot be output"),
        (with_rule("p -> q : read 0 into 1", "kind: classical"), "has no `read`"),
        (with_rule("", "alphabet: ab"), "one character"),
        (NOT + "theorem t: Not reaches don on length 0", "did you mean `done`"),
        (NOT + 'theorem t: Not halts on "12"', "not in the alphabet"),
        (NOT + 'theorem t: Not halts on "1[]"', "is empty"),
        (NOT + 'theorem t: Not halts on "[01-0]"', "runs backwards"),
        (NOT + 'theorem t: Not halts on "1[0"', "input pattern"),
        (
            NOT + with_rule("", "alphabet: a") + "theorem t: Not agrees with M on length 0",
            "different alphabets",
        ),
        (NOT + "theorem t: Not performs neg* on length 0", "one word of steps"),
        (NOT + 'theorem t: Not computes "exit(x)" on x: 2 bits', "expressions do not support `exit`"),
        (NOT + 'theorem t: Not computes "x ** 2" on x: 2 bits', "expressions do not support `**`"),
        (NOT + "theorem t: Not = a", "is a machine"),
        ("theorem t: Not halts", "not a machine"),
        ("automaton Bus = a*  theorem t: Buss follows a*", "or an automaton; did you mean `Bus`?"),
        ("theorem t: Bus follows a", "`automaton Bus = THREADS`"),
    ],
)
def test_input_errors(check, text, said):
    assert said in check(text).errors[0].message


def test_a_machine_claim_cannot_be_cited(check):
    report = check(NOT + "theorem m: Not halts on length 0  theorem t: a = a by m")
    assert "cannot be cited" in report.results[1].message


@settings(max_examples=300)
@given(seeds, st.text("01", max_size=3), st.integers(0, 8))
def test_run_finds_an_accepting_run_as_soon_as_the_interpreter(random, text, limit):
    machine = machine_of(block(random_machine(random)))
    _, run, _ = chosen_run.chosen_run(machine, text, limit)
    shortest = next((path.steps for path, _ in runs(machine, text, limit, Target("accepted"))), None)
    assert (run.steps if run.end == "accepted" else None) == shortest


def test_run_gives_up_on_a_branching_loop(monkeypatch):
    monkeypatch.setattr(chosen_run, "_MOST_CONFIGURATIONS", 1000)
    machine = machine_of("machine M { start: p  p -> p : do a [_] / [0] L  p -> p : do a [_] / [1] L }")
    _, run, note = chosen_run.chosen_run(machine, "", 50)
    assert (run.end, run.steps) == ("running", 50)
    assert "among 1,000 configurations" in note


def test_a_drawing_shortens_long_names():
    name = "x" * 17_000
    Path("m.cka").write_text(
        f"machine M {{ start: {name} symbols: {name}  {name} -> z : do a [_] / [{name}] R }}"
    )
    assert commands.cli("run", "m.cka", "--draw", "run.svg").returncode == 0
    assert "xxx..." in Path("run.svg").read_text()


def test_run_shows_a_shortest_accepting_run():
    Path("m.cka").write_text(
        """machine Guess { start: "<p>" final: end  symbols: "&"
        "<p>" -> "<p>" : do <a,b> [_] / ["&"] R   "<p>" -> q : do c [_] / [_] L   q -> end : write * from 1 }"""
    )
    facts = json.loads(commands.cli("run", "m.cka", "--json", "--draw", "run.svg").stdout)
    expected = {
        "steps": 3,
        "word": "<a,b>.c",
        "output": "&",
        "tape": ["&"],
        "work": 3,
        "width": 2,
        "nonblank": 1,
    }
    assert facts.items() >= expected.items()
    assert "&lt;p&gt;" in Path("run.svg").read_text()
    assert "write * from 1" in commands.cli("run", "m.cka", "--trace").stdout
