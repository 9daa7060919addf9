"""Hypotheses in written proofs: their names, `assume`, `lemma`, `decide` beside them; and how bad steps are told."""

import pytest

from cka.core.results import as_json


@pytest.fixture
def results(check):
    def run(text, files=None):
        report = check(text, files)
        assert [error.message for error in report.errors] == []
        return {result.name: result for result in report.results}

    return run


def verdicts(results):
    return {name: result.verdict for name, result in results.items()}


def test_a_named_hypothesis_is_cited_alone(results):
    found = results("""
        theorem right: swap: a.b = b.a, drop: c = 1 => a.b.c = b.a
        proof a.b.c = b.a.c by swap = b.a.1 by drop = b.a by A10 qed
        theorem all: swap: a.b = b.a, c = 1 => a.b = b.a by hyp
        theorem other: swap: a.b = b.a, drop: c = 1 => a.b = b.a by drop
        theorem outside: a.b = b.a by swap
    """)
    assert verdicts(found) == {"right": "proved", "all": "proved", "other": "invalid", "outside": "invalid"}
    assert "no fact `swap`" in found["outside"].message


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("theorem t: h: a = b, h: b = c => a = c", "`h`"),
        ("assume h: a = b { theorem t: h: b = c => a = c }", "`h`"),
        ("theorem t: A1: a = b => a = b", "already names an axiom"),
        ("theorem t: hyp: a = b => a = b", "already names an axiom"),
        ("assume a = b { theorem t: a = b", "`}`"),
        ("theory interleaving  assume a = b { theorem t: a = b }", "hypothes"),
    ],
)
def test_bad_hypotheses_are_input_errors(check, text, said):
    (error,) = check(text).errors
    assert said in error.message


def test_assume_adds_its_hypotheses_and_discharges_them_only_inside(results):
    found = results("""
        assume swap: a.b = b.a {
          lemma once: a.a.b = b.a.a proof a.a.b = a.b.a by swap = b.a.a by swap qed
          theorem inside: c.a.a.b = c.b.a.a by once
          theorem renamed: c.c.d = d.c.c by once
          assume c = 1 { theorem nested: a.a.b.c = b.a.a.1 proof a.a.b.c = b.a.a.c by once = b.a.a.1 by hyp qed }
        }
        theorem outside: a.a.b = b.a.a by once
        assume a = b.b { theorem elsewhere: c.a.a.d = c.d.a.a by once }
        theorem supplied: x.y = y.x => x.x.y = y.x.x by once, hyp
        refute gone: a.b = b.a
    """)
    assert verdicts(found) == {
        **dict.fromkeys(["once", "inside", "nested", "supplied"], "proved"),
        **dict.fromkeys(["renamed", "outside", "elsewhere"], "invalid"),
        "gone": "refuted",
    }
    assert found["nested"].claim == "swap: a.b = b.a, c = 1 => a.a.b.c = b.a.a.1"


def test_an_error_in_assumed_hypotheses_leaves_nothing_inside_proved(check):
    report = check("assume a = 2 { theorem inside: a = a }\ntheorem after: a = a")
    assert len(report.errors) == 1
    assert [result.name for result in report.results if result.verdict == "proved"] == ["after"]


def test_a_family_of_named_hypotheses(results):
    found = results("""
        assume each(h_{i}: a_{i} <= a_{i + 1} for i in 1..2) {
          for i in 1..2 { lemma up_{i}: a_{i}.b <= a_{i + 1}.b by h_{i} }
          theorem wrong: a_1.b <= a_2.b by h_2
        }
    """)
    assert verdicts(found) == {"up_1": "proved", "up_2": "proved", "wrong": "invalid"}


def test_decide_uses_just_the_facts_beside_it(results):
    found = results("""
        theorem both: a.b = 0 => (a + b)* = b*.a* by decide, hyp
        theorem named: no: a.b = 0, c = 0 => (a + b)* = b*.a* by decide, no
        theorem alone: a.b = 0 => (a + b)* = b*.a* by decide
        theorem other: a.b = 0, no: c = 0 => (a + b)* = b*.a* by decide, no
        theorem false: a.b = 0 => (a + b)* = a*.b* by decide, hyp
        tests p
        theorem invariant: {p} a {p} => {p} a* {p} by decide, hyp
    """)
    assert verdicts(found) == {
        **dict.fromkeys(["both", "named", "invariant"], "proved"),
        **dict.fromkeys(["alone", "other", "false"], "invalid"),
    }


def test_a_chain_down_to_zero_proves_an_equation(results):
    found = results("""
        theorem down: a <= b, b <= 0 => a = 0 proof a <= b by hyp <= 0 by hyp qed
        theorem turned: a <= b, b <= 0 => 0 = a proof a <= b by hyp <= 0 by hyp qed
        theorem up: a = 0 proof 0 <= a by decide qed
        theorem not_zero: a <= 1 => a = 1 proof a <= 1 by hyp qed
    """)
    assert verdicts(found) == {"down": "proved", "turned": "proved", "up": "invalid", "not_zero": "invalid"}
    assert found["down"].evidence == "kernel"


def test_every_bad_step_is_reported(results):
    found = results("""theorem t: a + 0 = a
        proof
          have h: a = b by A1
          a + 0 = b by A7
            = b + 0 by A7
            = a by missing
        qed""")
    result = as_json(found["t"])
    assert [step["line"] for step in result["bad_steps"]] == [3, 4, 6]
    assert result["bad_steps"][0] == {"line": result["step_line"], "message": result["message"]}
    assert "`missing`" in result["bad_steps"][2]["message"]


@pytest.mark.parametrize(
    ("reason", "said"),
    [
        ("swop", "`swap`"),
        ("earleir", "`earlier`"),
        ("or_nothin", "`or_nothing`"),
        ("decid", "`decide`"),
        ("order_transitive", 'import "std:order"'),
        ("order_transitiv", '`order_transitive`, with `import "std:order"`'),
        ("t", "cannot cite itself"),
    ],
)
def test_an_unknown_fact_gets_a_suggestion(results, reason, said):
    result = results(f"lemma earlier: a = a  theorem t: swap: a = b => a = b by {reason}")["t"]
    assert result.verdict == "invalid"
    assert said in result.message
