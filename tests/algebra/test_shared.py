"""The theory `shared`: laws and written proofs on terms with commands."""

import json
import random

import pytest

import cka
from cka.algebra.decide import Undecided, shared
from cka.core.fuel import Fuel
from cka.core.terms import ONE, Op, actions, flat, node, substitute, subterms
from cka.kernel import certificate, rules
from cka.kernel.axioms import Relation
from cka.kernel.oracle import oracle
from cka.programs.domain import Programs
from cka.run.loader import Loader, read_claim
from support import ALL_OPS, NO_PSTAR, ROOT, random_term, settle, settle_entry
from support.commands import cli

DECLARED = """
import "std:exchange"
var x: 0..2
var y: 0..2
let twice = [x := 1].[x := 2]
let w_{i} = [x := i]
let either_{i} = [x == i | y == i]
let incrementer = [x < 2; x := x + 1]
theorem overwritten: [x := 2] <= twice
theorem beeping: beep.[x := 2] <= beep.twice
automaton Writes { start: s  final: u  s -> t : [x := 1]  t -> u : [x := 2] }
automaton Both = [x := 1] || [y := 1]
automaton Locked = take.[x := 1].[x := 0].put || take.[x == 1].put  under (take.put)*
automaton Quiet = take.[x := 1].put || take.[y := 1].put  under (take.put)*  showing put
automaton Plain = a || b  under a.b
theory interleaving
theorem shuffled: a || b = a.b + b.a
theory cka
"""


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("shared") / "declared.cka"
    path.write_text(DECLARED)
    return path


@pytest.fixture(scope="module")
def module(file):
    return Loader().load(file)


@pytest.mark.parametrize("theory", ["cka", "pomset", "lockstep", "interleaving", "kat", "shared"])
def test_a_command_chooses_the_theory(module, theory):
    result = settle("[x := 1] || [y := 1] = [x := 1].[y := 1] + [y := 1].[x := 1]", theory, module)
    assert (result.verdict, result.theory, result.evidence) == ("proved", "shared", "decision")


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("twice >= [x := 2]", "proved"),
        ("twice = [x := 2]", "refuted"),
        ("a[a := [x := 2]] <= twice", "proved"),
        ("[x := 2]^3 <= twice^3", "proved"),
        ("Writes = twice", "proved"),
        ("Writes <= [x := 2]", "refuted"),
        ("Both = [y := 1] || [x := 1]", "proved"),
        ("Plain.[x := 1] = a.b.[x := 1]", "proved"),
        # An automaton hides its commands from `follows`, but they still change the store.
        ("Both <= [true]", "refuted"),
        ("Quiet <= put.put.[true]", "refuted"),
        ("Quiet = [x := 1].put.[y := 1].put + [y := 1].put.[x := 1].put", "proved"),
        ("Quiet[put := a] = [x := 1].a.[y := 1].a + [y := 1].a.[x := 1].a", "proved"),
        ("Locked <= (take.([x := 1].[x := 0] + [x == 1]).put)*", "proved"),
        ("[x := 1]<*> = [x := 1]*", "proved"),
        ("[x := 2].[x := 2] <= twice<*>", "proved"),
        ("[x := 2]<*> <= twice<*>", "proved"),
        ("(beep.twice.boop)<*> <= (beep.twice.boop)*", "refuted"),
        ("twice<*> <= [x := 2]<*>", "refuted"),
    ],
)
def test_a_law_takes_every_kind_of_term(module, claim, verdict):
    assert settle(claim, module=module).verdict == verdict


def test_a_counterexample_names_the_side_as_it_was_written(module):
    result = settle("[x := 2] >= twice", module=module)
    assert result.message.startswith("the right side has this trace, and the left side cannot follow it")
    assert result.witness["kind"] == "trace"


def test_a_counterexample_shows_the_other_threads(module):
    events = settle("[x == 0].[x != 0] = 0", module=module).witness["events"]
    assert [each["thread"] == "environment" for each in events] == [False, True, False]


@pytest.mark.parametrize(
    ("claim", "warning"),
    [
        (
            "[x == 0; x == 1].[y := 1] <= twice",
            "has no complete trace, so it refines every program; no store",
        ),
        ("twice >= while [true] do twice od", "has no complete trace"),
        ("0 <= twice", "has no complete trace"),
        ("[x > 2] = [y > 2]", "neither side has a complete trace"),
        ("[x > 2] <= 0", None),
        ("0 = [x > 2]", None),
        ("[x == 0].[x == 1] <= [x == 0].[x != 0]", None),
    ],
)
def test_a_left_side_without_a_trace_gets_a_warning(module, claim, warning):
    result = settle(claim, module=module)
    assert result.verdict == "proved"
    assert [warning in each for each in result.warnings] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("typed", "meant"), [("incrementor", "incrementer"), ("TWICE", "twice"), ("w1", "w_1")]
)
def test_a_misspelt_program_gets_a_warning(module, typed, meant):
    (warning,) = read_claim(f"{typed} <= incrementer", "cka", module).warnings
    assert f"did you mean `{meant}`" in warning


@pytest.mark.parametrize(
    ("claim", "word"),
    [
        ("[x == 1 | y == 1] <= [x == 1]", "or"),
        ("[x < 2 & (y) > 0] <= [x < 2]", "and"),
        ("either_1 <= [x == 1]", "or"),
        ("{[x == 1 | y == 1]} beep.1 {[x == 1]}", "or"),
        ("[0 < (x & y) < 2] <= 1", None),
        ("[x & 1 == y | 1] <= 1", None),
        ("[(x == 1) | (y == 1)] <= 1", None),
    ],
)
def test_a_bitwise_operator_between_two_comparisons_gets_a_warning(module, claim, word):
    found = [each for each in read_claim(claim, "cka", module).warnings if "works on bits" in each]
    assert [f"write `{word}`" in each for each in found] == ([True] if word else [])


@pytest.mark.parametrize("left", ["[x := 2] [z := 1]", "beep [z := 1]", "beep [z := 1, w := 0]"])
def test_a_missing_dot_before_an_undeclared_variable_gets_a_warning(module, left):
    assert "put a `.` before the `[`" in read_claim(f"{left} <= twice + beep", "cka", module).warnings[0]


@pytest.mark.parametrize(
    "body",
    [
        "[x := n]",
        "[y := x]",
        "[x := 1]",
        "[row[n] == 0]",
        "[c!]",
        "![x == n]",
        "a_{n}",
        "seq(a for i in 0..n)",
        "[all(row[i] for i in 0..n)]",
    ],
)
def test_a_parameter_as_a_number_or_a_variable_is_an_input_error(body):
    declared = "const n = 1  var x: 0..2  var y: 0..2  var row[2]: bool  channel c"
    with pytest.raises(cka.InputError, match="is a parameter, which is a term"):
        cka.loads(f"{declared}\nlet f(n, x, c) = {body}\ntheorem t: f(0, 0, 0) = f(1, 1, 1)")


@pytest.mark.parametrize(
    "left", ["Quiet[put := twice]", "(a.Quiet*)[put := b][b := 1]", "Plain[a := Quiet][put := a.b]"]
)
def test_a_substitution_only_renames_in_a_composed_automaton(module, left):
    with pytest.raises(
        cka.InputError, match="in the composed automaton `Quiet`; a substitution can only rename"
    ):
        read_claim(f"{left} <= twice", "cka", module)


@pytest.mark.parametrize(("name", "count"), [("take", 1), ("put", 0)])
def test_a_command_put_for_a_hidden_action_gets_a_warning(module, name, count):
    warnings = read_claim(f"Quiet[{name} := [x := 2]] <= Quiet", "cka", module).warnings
    assert sum("an automaton hides it" in each for each in warnings) == count


def test_a_claim_about_runs_is_not_in_shared(module):
    assert settle("Both never deadlocks", "shared", module).theory == "cka"


@pytest.mark.parametrize(
    "claim",
    [
        "[x := x + 1] <= [x := x + 1]",
        "[x := x + 1].1 = [x := x + 1] by A10",
        "twice <= twice + 0.[x := x + 1]",
        "twice <= twice proof twice = twice + 0.[x := x + 1] by simp = twice by simp qed",
    ],
)
def test_a_command_that_can_fault_is_an_input_error(file, claim):
    done = cli("prove", "--load", file, claim)
    assert done.returncode == 2
    assert "x = 2" in done.stderr
    assert "[x < 2; x := x + 1]" in done.stderr


@pytest.mark.parametrize(
    ("claim", "evidence"),
    [
        ("twice.[y := 1] <= [x := 1].[x := 2] || [y := 1] by then_below_beside", "kernel"),
        ("([x := 1] || [y := 1]).([x := 2] || beep) <= twice || [y := 1].beep by exchange", "kernel"),
        ("while [x == 0] do beep od = ([x == 0].beep)*.[not x == 0].1 by A10", "kernel"),
        ("![x == 0; y == 0] = [not (x == 0 and y == 0)].1 by A10", "kernel"),
        ("Writes[t] = [x := 2].Writes[u] by Writes", "kernel"),
        ("([x := 2] || [y := 1])* <= (twice || [y := 1])* by decide", "decision"),
    ],
)
def test_a_written_step_may_have_commands(module, claim, evidence):
    result = settle(claim, module=module)
    assert (result.verdict, result.evidence, result.warnings) == ("proved", evidence, [])


def test_a_shared_theorem_is_cited_at_any_subterm(module):
    assert settle("([x := 2] || [y := 1])* <= (twice || [y := 1])* by overwritten", module=module).uses == (
        0,
    )


@pytest.mark.parametrize(
    ("claim", "theory", "why"),
    [
        ("[y := 1].[x := 2] <= [y := 1].twice by beeping", "cka", "not reached by beeping"),
        ("boop.[x := 2] <= boop.twice by beeping[beep := boop]", "cka", "its names are fixed"),
        ("a <= a by overwritten", "cka", "`overwritten` is a fact of `shared`"),
        ("a || b = a.b + b.a by shuffled", "shared", "`shuffled` is a fact of `interleaving`"),
        ("twice <= [x := 2] by overwritten", "cka", "this step is false"),
        ("twice <= [x := 2] by decide", "cka", "this step is false"),
        ("[x := 2] <= twice by A10", "cka", "the step is true"),
    ],
)
def test_a_bad_step_says_why(module, claim, theory, why):
    result = settle(claim, theory, module)
    assert result.verdict == "invalid"
    assert why in result.message


def test_commands_with_one_text_and_two_meanings_differ(tmp_path):
    (tmp_path / "variables.cka").write_text("var x: 0..2")
    for name, value in (("one", 1), ("two", 2)):
        text = f'import "variables.cka"\nconst n = {value}\nlet {name} = [x := n]'
        (tmp_path / f"{name}.cka").write_text(text)
    (tmp_path / "both.cka").write_text('import "one.cka"\nimport "two.cka"')
    both = Loader().load(tmp_path / "both.cka")
    assert settle("one = two", module=both).verdict == "refuted"
    assert settle("one = two by simp", module=both).verdict == "invalid"


def test_the_kernel_puts_nothing_for_a_name_in_a_shared_theorem():
    a, b = cka.actions("a b")
    with pytest.raises(rules.KernelError, match="does not survive"):
        rules.substitution(oracle("decision", "shared", (a, b)), {a: b})


def test_a_found_proof_checks_and_its_certificate_verifies(file, tmp_path):
    claim, data = "while [x == 0] do twice od.beep <= while [x == 0] do twice od || beep", tmp_path / "c.json"
    shown = cli("prove", "--load", file, claim, "--show-proof", "--certificate", data)
    (tmp_path / "shown.cka").write_text(shown.stdout)
    assert cli("check", "--no-cache", "--certified", tmp_path / "shown.cka").returncode == 0
    verified = cli("verify", data)
    assert verified.returncode == 0
    assert verified.stdout.startswith("theory shared\ntheorem claim: (([x == 0].([x := 1].[x := 2]))*")


@pytest.mark.parametrize("claim", ["Writes <= twice + a", "Quiet <= Quiet + a", "Both <= Both*"])
def test_a_proof_about_an_automaton_checks_again_from_python(file, claim):
    assert cka.loads(cka.load(file).prove(claim, proof=True).proof).check(certified=True)


@pytest.mark.parametrize("label", ["[a] <= [b]@0", "[a\n]@0", "[a]", "[[a]@0", "[a]@0]"])
def test_a_certificate_cannot_hide_a_statement_in_a_command(module, label):
    data = json.loads(settle("[x := 1].1 = [x := 1] by A10", module=module).certificate)
    next(row for row in data["terms"] if row[0] == "action" and row[1].startswith("["))[1] = label
    with pytest.raises(rules.KernelError, match="is not a name"):
        certificate.replay(data)


def test_what_the_axioms_do_not_give_is_not_certified(module):
    assert settle("[x := 2] <= twice", module=module, certified=True).evidence == "decision"


def test_a_common_context_is_cut_off():
    variables = "for i in 1..20 { var v_{i}: 0..3 }"
    threads = "par((beep.{}.[v_{{i}} := 2])* for i in 1..20)"
    text = f"{variables}\ntheorem t: {threads.format('1')} <= {threads.format('[v_{i} := 1]')}"
    assert cka.loads(text).check().results[0].verdict == "proved"


def test_the_study_refines_a_program_of_many_variables():
    entries = Loader().load(ROOT / "proofs" / "studies" / "event_loop.cka").entries
    last = next(each for each in entries if each.name == "refines_12")
    assert len(last.task.commands.variables) == 37
    assert settle_entry(last).verdict == "proved"


# Against the model on the whole claim

COMMANDS = "[x := 1] + [x := 2] + [x == 1] + [x != 1] + [y := x] + [x := 1; y := 1] + beep <= 0"


def near_pairs(module, ops, count):
    """A random term, and the same with a few subterms changed, which is where cutting off a context applies."""
    task = read_claim(COMMANDS, "cka", module).task
    letters = dict(zip(cka.actions("a b c d e f g"), actions(task.claim.conclusion.left), strict=True))
    model, chance = Programs().trace_model(task.commands), random.Random(27)

    def term(size):
        return substitute(random_term(chance, size, ops, "abcdefg"), letters)

    for _ in range(count):
        one = term(chance.randint(4, 11))
        parts = chance.sample(list(subterms(one)), 2)
        changes = {
            each: chance.choice([term(2), node(chance.choice(ops[:3]), (term(1), each))]) for each in parts
        }
        yield model, *chance.sample([one, substitute(one, changes)], 2)


def test_comparing_the_parts_gives_the_answer_for_the_whole(module):
    answers = set()
    for model, lower, upper in near_pairs(module, NO_PSTAR, 200):
        whole = model.missing_trace(flat(lower), flat(upper), Fuel()) is None
        assert (shared.find_difference(Relation(lower, upper, False), model, Fuel()) is None) == whole, (
            lower,
            upper,
        )
        answers.add(whole)
    assert answers == {True, False}


def test_what_is_proved_of_a_parallel_star_holds_of_two_threads(module):
    def bounded(term, count):
        while inner := next((each for each in subterms(term) if each.op == Op.PSTAR), None):
            term = substitute(term, {inner: node(Op.PAR, (node(Op.SUM, (ONE, inner.args[0])),) * count)})
        return term

    def starred(term):
        return node(Op.STAR, term.args) if term.op == Op.PSTAR else term

    proved = 0
    for model, lower, upper in near_pairs(module, ALL_OPS, 50):
        if sum(each.op == Op.PSTAR for each in subterms(lower)) != 1:
            continue
        try:
            if shared.find_difference(Relation(lower, upper, False), model, Fuel()):
                continue
        except Undecided:
            continue
        proved += 1
        threads = {
            each: node(Op.PAR, (starred(each),) * 2) for each in subterms(upper) if each.op == Op.PSTAR
        }
        assert model.missing_trace(bounded(lower, 2), bounded(substitute(upper, threads), 2), Fuel()) is None
    assert proved
