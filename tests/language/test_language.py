import pytest

import cka


@pytest.mark.parametrize(
    ("text", "line", "column", "said"),
    [
        ("theorem t: a b = a", 1, 14, "`a.b`"),
        ("theorem t: a(b + c) = a", 1, 13, "operator is missing"),
        ("theorem t: a*b = a", 1, 14, "not a product"),
        ("theorem t:\n\ta | b = a", 2, 4, "`||`"),
        ("theorem t: a < b", 1, 14, "`<=`"),
        ("theorem t: (a + b = a", 1, 19, "`)`"),
        ("theorem t: a + = a", 1, 16, "expected a term"),
        ("theorem t: a = 2", 1, 16, "0 and 1"),
        ("theorem t: a² = a", 1, 13, "`x^2`"),
        ("theorem t: a = qed", 1, 16, "reserved"),
        ("theorem t: a = a proof a = a", 1, 29, "`qed`"),
        ("theorm t: a = a", 1, 1, "did you mean `theorem`"),
        ("system Loop_{ X >= a }", 1, 13, "write `Loop_ {`"),
        ("automaton A_{ start: s  s -> s : a }", 1, 13, "write `A_ {`"),
        ("system S { X <= a }", 1, 14, "from below"),
        ("let x <= a", 1, 7, "write `=` here"),
        ("theorem t: h: a = a", 1, 12, "only a hypothesis has a name"),
        ("theorem t: M halts on length = 3", 1, 23, "inputs are written"),
        ("theorem t: M halts on abc", 1, 23, "inputs are written"),
        ("theorem t: a_{} = a", 1, 15, "a whole number"),
        ("theory CKA", 1, 8, "the theories are"),
        ("let x = a\nlet x = b", 2, 5, "defined twice in this file, first on line 1"),
        ("let x = a.x", 1, 5, "after its use as an action"),
        ("let x = a\ntheorem t: x[x := b] = b", 2, 12, "only an action"),
        ("theorem t: a = a\nrefute t: a = b", 2, 8, "defined twice"),
        ("theorem exchange: a = a", 1, 9, "names an axiom"),
        ("theorem t: a = a proof have hyp: a = a by simp a = a qed", 1, 29, "names an axiom"),
        ("actions send, wait\ntheorem t: sned = wait", 2, 12, "did you mean `send`"),
        ("theory lockstep theorem t: a = b => b = a", 1, 25, "no hypotheses"),
        ('import "main.cka"', 1, 8, "import cycle"),
        ('import "nowhere.cka"', 1, 8, "no file"),
        ('import "std:stars"', 1, 8, "did you mean `std:star`"),
        ('import "open', 1, 8, "does not end"),
        ("theorem t: a^100001 = a", 1, 14, "limit of 100,000"),
        ("theorem t: " + "(" * 1001 + "a" + ")" * 1001 + " = a", 1, 1012, "limit of 1,000"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_errors_have_a_place_and_a_mend(check, text, line, column, said):
    report = check(text)
    (error,) = report.errors
    assert said in error.message
    assert (error.line, error.column, report.exit_code) == (line, column, 2)
    assert str(error).startswith(f"{error.file}:{line}:{column}: ")
    assert str(error).endswith("^")


def test_a_step_is_closed_by_its_first_angle():
    assert cka.prove("<a,b>=b || a")
    assert cka.prove("a^<2>>=<a,a>")


def test_keywords_are_names_inside_a_proof(check):
    assert check("theorem t: let + 0 = let proof have h: let + 0 = let by A7 let + 0 = let by h qed")


def test_imports_are_checked_but_not_reported(check):
    files = {
        "lib/base.cka": "let job = a.b  theorem wrong: a = b",
        "lib/more.cka": 'import "base.cka"  theorem unit: job + 0 = job by A7',
    }
    report = check(
        """import "lib/more.cka" import "lib/base.cka"
        theorem good: job + 0 = a.b by unit
        theorem bad: c = d by wrong
        let job = c
        theorem hidden: job = c""",
        files,
    )
    assert [(result.name, result.verdict) for result in report.results] == [
        ("good", "proved"), ("bad", "unknown"), ("hidden", "proved"),
    ]  # fmt: skip


def test_a_name_from_two_imports_is_an_error_only_where_it_is_used(check):
    files = {"one.cka": "let x = a", "two.cka": "let x = b"}
    imports = 'import "one.cka" import "two.cka" '
    assert check(imports + "theorem t: a = a", files)
    assert "two imported files" in check(imports + "theorem t: x = a", files).errors[0].message


def test_names_that_run_together_draw_a_warning():
    assert cka.prove("ab + a + b = b + a + ab").warnings == [
        "`ab` is one action; for a sequence, write `a.b`"
    ]
    assert cka.prove("ab + a = a + ab").warnings == []


@pytest.mark.parametrize(
    ("claim", "noted"),
    [
        ("(0 + 1)*.0.1 = (0 + 1)*.1.0", True),
        ("0.1 = 1.0", True),
        ("a.(0 + 1)* = a", True),
        ("bit*.0 = 0", True),
        ("(1.1)* <= 1*", True),
        ("0* = 1", False),
        ("1 + a.a* + 0 = a*", False),
        ("(a.0 + 1)[a := 1] + a = 1 + a", False),
        ("1 = 1 proof 1 = 1.1 by A10 = 1 by A10 qed", False),
    ],
)
def test_what_reads_as_binary_digits_draws_a_note(check, claim, noted):
    (result,) = check(f"let bit = 0 + 1  theorem t: {claim}").results
    assert (result.verdict, result.warnings) == ("proved", [])
    assert ["not binary digits" in note for note in result.notes] == ([True] if noted else [])
