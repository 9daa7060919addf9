"""Declarations, commands and claims about programs, as they are read."""

import pytest

import cka
from cka.api.proof_files import TextFiles
from cka.cli.systems import _defined
from cka.core.errors import InputError
from cka.language.source import Source
from cka.notebook.cells import Cells
from cka.programs.model import claims
from cka.programs.model.commands import Channel, Condition, Type, Variable
from cka.programs.model.expressions import TRUE, Aggregate, Read, Unary
from cka.programs.model.formulas import Connective, Happened
from cka.run.loader import Loader

DECLARED = """const n = 2
enum Phase = idle, busy
enum Colour = red, green
var x: 0..3 = 0
var b: bool
var a[n]: 0..3 = [1, 2]
var phase: Phase = busy
channel c: 0..3
channel q: bool, Phase holding 2
let worker = [x := 1].done
automaton P { start: s
  s -> t : [b] }
"""
NEXT_LINE = DECLARED.count("\n") + 1


def read(text):
    files = TextFiles(Source(DECLARED + text, "<text>", is_file=False))
    return Loader(files).read(files.path)


def entry(text):
    module = read(text)
    assert not module.errors
    return module.entries[-1]


def program(text):
    return entry(text).task.claim.program


def test_a_program_has_just_the_declarations_that_it_or_its_claim_mentions():
    found = program("let A = [q!b, phase]\ntheorem t: A satisfies always [a[0] == 1]")
    phases, truths = Type(0, 1, ("idle", "busy")), Type(0, 1, ("false", "true"))
    assert found.variables == (
        Variable("b", truths, None, None),
        Variable("a", Type(0, 3), 2, (1, 2)),
        Variable("phase", phases, None, 1),
    )
    assert found.channels == (Channel("q", (truths, phases), 2),)
    assert [each.text for each in found.commands.values()] == ["[q!b, phase]"]


@pytest.mark.parametrize(
    "start",
    [
        "-7 // 2",
        "-7 % 4",
        "1 < n < 2",
        "1 < n <= 2",
        "max(n, 5) - abs(-1)",
        "n << 2 | 1",
        "3 if n else 1 // 0",
    ],
)
def test_a_start_has_its_value_in_python(start):
    found = program(f"var y: -9..9 = {start}\nlet A = [y == 0]\ntheorem t: A never deadlocks")
    assert found.variables[0].start == eval(start, {"n": 2})


def test_a_negated_test_is_one_command():
    commands = program("let A = if [b; x] then go fi\ntheorem t: A never deadlocks").commands
    _, negated = commands.values()
    assert negated.items[0].effect == Condition(Unary("not", Aggregate("and", (Read("b"), Read("x")))))


def test_definitions_are_those_behind_the_subject_with_the_lines_of_their_actions():
    text = "let t_{i} = go_{i}\n .stop.worker\nlet other = go\nautomaton A = t_0 || t_1\ntheorem t: A never blocks"
    found = {each.name: (each.place.line, each.action_lines) for each in program(text).definitions}
    assert found == {
        "worker": (10, {"done": 10}),
        "t_0": (NEXT_LINE, {"go_0": NEXT_LINE, "stop": NEXT_LINE + 1}),
        "t_1": (NEXT_LINE, {"go_1": NEXT_LINE, "stop": NEXT_LINE + 1}),
        "A": (NEXT_LINE + 3, {}),
    }


def test_the_kind_of_each_claim():
    plain = "automaton A = go || stop\ntheorem t: A "
    assert isinstance(entry(plain + "never blocks").task.claim, claims.AutomatonClaim)
    assert entry(plain + "never deadlocks").task.claim.query == claims.NeverDeadlocks()
    eventually = Connective("eventually", (Happened("go"),))
    assert entry(plain + "satisfies eventually go fairly").task.claim.query == (eventually, True)
    assert entry("theorem t: worker follows done").task.claim.query == claims.Follows(cka.parse("done"))
    before, after = entry("let set = [b]\ntheorem t: {1} go {set}").task.claim.query
    assert (before.expression, after.expression) == (TRUE, Read("b"))


def test_a_state_may_be_of_an_automaton_that_is_defined_later():
    text = "let w = [Q.u]\nautomaton Q { start: u\n u -> u : [Q.u] }\nlet A = go.(w || Q)\ntheorem t: A never deadlocks"
    assert len(program(text).commands) == 2


def test_an_enums_value_does_not_capture_a_familys_index():
    text = "enum State = m, i\nlet cache_{i} = [x := i]\ntheorem t: cache_3 never deadlocks"
    assert [each.text for each in program(text).commands.values()] == ["[x := 3]"]


PLAIN = "only plain actions can stand here"
# `§` marks the place of the error.
ERRORS = [
    ("theorem t: worker §always [b]", "a formula follows `satisfies`"),
    ("theorem t: worker §eventually done", "a formula follows `satisfies`"),
    ("theorem t: worker never deadlocks §fairly", "only at the end of a claim with `satisfies`"),
    ("let A = par(worker for i in 0..1 if §x == 0)", "`x` is a variable, and this number is needed before"),
    ("let A = [§phaze == idle]", "`phaze` is not declared; did you mean `phase`?"),
    ("let A = [§zzz!1]", "`zzz` is not declared; declare it above, as in `channel zzz`"),
    ("let A = [b == §True]", "did you mean `true`?"),
    ("var y: 0..3 = §4", "the start 4 is outside the type 0..3"),
    ("var y: 0..3 = §x", "cannot depend on a variable"),
    ("var y: 0..3 = §1 // 0", "divides by zero"),
    ("var y: 0..3 = §1 << 999999999999", "over 256 bits"),
    ("var y[3]: 0..3 = §[1, 2]", "has the size 3, but this list has the length 2"),
    ("var y: 0..3 = §[1, 2]", "`y` is not an array"),
    ("var y: §n..1", "has no value"),
    ("var y: §int", "`int` is not a type"),
    ("var y[§0]: bool", "at least one cell"),
    ("var y[§1000001]: bool", "1,000,000 cells"),
    ("channel d: bool, bool holding §500001", "1,000,000 cells"),
    ("channel d holding §0", "leave out `holding`"),
    ("var §len: bool", "a word of expressions"),
    ("enum E = some, §any", "a word of expressions"),
    ("let A = [§q!b]", "has 2 fields, but this has 1"),
    ("let A = [§c?]", "has 1 field, but this has 0"),
    ("let A = [§a == 1]", "is an array"),
    ("let A = [§x[0] == 1]", "is not an array"),
    ("let A = [§n := 1]", "is a constant"),
    ("let A = [c?§idle]", "is a constant"),
    ("let A = [§x!1]", "is a variable, not a channel"),
    ("let A = [§worker]", "not a variable"),
    ("let A = [len(§c) == 0]", "is a rendezvous"),
    ("let A = [c?x; §c!x]", "at most one rendezvous"),
    ("let A = go.§x", "is a variable, not an action"),
    ("let A = go.§c", "is a channel, not an action"),
    ("let A = enter [§x := 1]", "a `.` is missing"),
    ("let A = enter [§b]", "a `.` is missing"),
    ("let A = [phase == §red]", "of the enum `Colour`, where one of `Phase`"),
    ("let A = [phase := §red]", "of the enum `Colour`, where one of `Phase`"),
    ("let A = while §[x := 1] do go od", "`[x := 1]` is not a test"),
    ("let A = if §[b].[x] then go fi", "is one command"),
    ("tests p\nlet A = §p.[b]", "a name from `tests`"),
    ("tests p\ntheorem t: {§p} worker {1}", "a name from `tests`"),
    ("automaton A { start: s\n s -> s : §[b] || go }", "is that one command"),
    ("automaton A = go under §worker", "the resource `worker` has a command"),
    ("let A = [§worker.s]\ntheorem t: A never deadlocks", "not a written automaton that is a thread"),
    ("let A = go.P || [§P.s]\ntheorem t: A never deadlocks", "not a written automaton that is a thread"),
    ("let A = P || P\ntheorem t: A satisfies [§P.s]", "more than once"),
    ("let A = (P || go)^2\ntheorem t: A satisfies [§P.s]", "more than once"),
    ("theorem t: P satisfies [P.§u]", "`P` has no state `u`"),
    ("theorem t: worker satisfies always not §don", "did you mean `done`?"),
    ("theorem t: worker satisfies always §b", "is a variable"),
    ("theorem t: worker satisfies always §[b := true]", "is not a test"),
    ("automaton A = worker || go showing go\ntheorem t: A satisfies §done", "does not show `done`"),
    ("theorem t: worker satisfies §" + " and ".join(["(not done or not [b])"] * 26), "100 operators"),
    ("let A = worker<*>\ntheorem t: §A never deadlocks", "`<*>`"),
    ("theorem t: §workr never deadlocks", "did you mean `worker`?"),
    ("theorem §t: {1} worker {1} by auto", "remove its proof"),
    ("theorem t: §go = 1 => {1} worker {1}", "takes no hypotheses"),
    ("theorem t: {§go} worker {1}", "not a test on variables"),
    ("theorem t: {1} §worker || workr {[b]}", "did you mean `worker`?"),
    ("let A = worker || workr\ntheorem t: §A never deadlocks", "did you mean `worker`?"),
    ("let t_{i} = [b]\nautomaton A = t_0 || t1\ntheorem t: §A never deadlocks", "did you mean `t_1`?"),
    ("let t1 = [b]\nlet A = go.(t1 || t_1)\ntheorem t: §A never deadlocks", "did you mean `t1`?"),
    ("theorem t: §[b] <= 1 => go = go", PLAIN),
    ("theorem t: go <= §worker => go = go", PLAIN),
    ("let f(y) = y.[b]\ntheorem t: §f(go) = 0 => go = go", PLAIN),
    ("assume §P[t] = 0 { theorem t: go = go }", PLAIN),
    ("theorem §t: go = 1 => [b] <= 1", "`shared`, which takes no hypotheses"),
    ("assume go = 1 { theorem §t: [b] <= 1 }", "`shared`, which takes no hypotheses"),
    ("theorem t: §[c!1] <= [c!1]", "uses the channel `c`"),
    ("theorem t: §[b] <= [len(q) > 0]", "uses the channel `q`"),
    ("theorem t: §[b] = [b] by A10[x := [c?x]]", "uses the channel `c`"),
    ("theorem t: §[P.s] <= 1", "tests an automaton's state"),
    ("theorem t: go <= go proof go <= §go + [b] qed", "write `theory shared` above it"),
    ("tests p\ntheorem t: [b] <= §p", "cannot stand beside a command"),
    ("tests p\ntheorem t: §p <= [b]", "cannot stand beside a command"),
    ("theorem t: [b] <= 1 proof have h: §{[b]} go {[b]} by decide [b] <= 1 qed", "about a whole program"),
    ("theory shared\nsystem S { X >= go.X }\ntheorem t: §S has solution X = 0", "takes only laws"),
    ("theorem t: {§[b]} go {1} => go = go", PLAIN),
    ("theorem t: go = go by §P", PLAIN),
    ("theorem t: worker follows §[b]", PLAIN),
    ("system S { X >= §[b].X }", PLAIN),
    ("theorem t: §P has solution s = 0, t = 0", PLAIN),
]


@pytest.mark.parametrize(("text", "message"), ERRORS)
def test_an_error_is_at_its_place(text, message):
    (error,) = read(text.replace("§", "")).errors
    before = text.partition("§")[0]
    assert message in error.message
    assert (error.line, error.column) == (NEXT_LINE + before.count("\n"), len(before.rpartition("\n")[2]) + 1)


def test_what_rests_on_a_broken_declaration_is_blocked():
    module = read("enum E = on, any\ntheorem t: {1} on {[b]}")
    assert len(module.errors) == 1
    assert module.entries[0].cause is module.errors[0]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("let A = (go.workr)*\ntheorem t: A never deadlocks", "did you mean `worker`?"),
        ("let t_{i} = [b]\nlet A = go.t_0_1\ntheorem t: A never deadlocks", "takes 1 index"),
        ("let w1 = [b]\ntheorem t: {1} w1 || w11 {[b]}", "did you mean `w1`?"),
        ("automaton A = worker || zz\ntheorem t: A never deadlocks", "`zz` is not defined"),
        ("let inc = [b]\nlet A = inc.inx\ntheorem t: A never deadlocks", "did you mean `inc`?"),
        ("theorem t: {[b]} inc {[b]}", "`inc` is not defined"),
        ("let t_{0} = [x := 1]\nlet A = t_0*||t_1\ntheorem t: A satisfies always [x == 0]", "`t_1` is not"),
        ("let A = go [phaze := 1].worker\ntheorem t: A never deadlocks", "`phase`? A command needs a `.`"),
    ],
)
def test_a_misspelt_definition_draws_a_warning(text, warning):
    (found,) = entry(text).warnings
    assert warning in found


@pytest.mark.parametrize(
    ("formula", "atoms"),
    [
        ("[x == 0]", ["`[x == 0]`"]),
        ("not done", ["`done`"]),
        ("always [b] or [x == 0]", ["`[x == 0]`"]),
        ("[b] -> always [x == 0]", []),
        ("not done until [b]", []),
    ],
)
def test_an_atom_that_speaks_only_of_the_start_draws_a_warning(formula, atoms):
    warnings = entry(f"theorem t: worker satisfies {formula}").warnings
    assert [each.partition(" is outside every `always`")[0] for each in warnings] == atoms


@pytest.mark.parametrize("kind", ["let", "automaton"])
def test_an_empty_program_draws_a_warning(kind):
    text = f"{kind} A = par(worker for i in n..1)\ntheorem t: A satisfies always [x == 0]"
    assert entry(text).warnings == [
        "`A` has no action or command, so it does nothing; check for an empty range"
    ]


@pytest.mark.parametrize("program", ["worker", "go.done"])
def test_an_allowed_action_that_no_part_has_draws_a_note(program):
    text = f"automaton A = go.{program}\ntheorem t: A follows (go + done"
    assert entry(text + ")*").notes == []
    (note,) = entry(text + " + doen)*").notes
    assert note == "`A` has no action `doen`, so allowing it changes nothing; did you mean `done`?"


def test_an_action_named_after_its_definition_draws_no_warning():
    assert not entry("let deliver = [b].delivered\nlet A = deliver*\ntheorem t: A never deadlocks").warnings


def test_two_variables_of_one_name_do_not_meet(tmp_path):
    (tmp_path / "other.cka").write_text("var x: bool = false\nlet set = [x := true]")
    (main := tmp_path / "main.cka").write_text(
        'import "other.cka"\nvar x: bool = false\ntheorem t: set satisfies always [not x]'
    )
    with pytest.raises(InputError, match="two declarations of `x`"):
        Loader().load(main)


def test_a_state_is_not_taken_from_another_automaton_of_that_name(tmp_path):
    (tmp_path / "other.cka").write_text("automaton P { start: s\n s -> s : a }\nlet wait = [P.s]")
    (main := tmp_path / "main.cka").write_text(
        'import "other.cka"\nautomaton P { start: s\n s -> t : b }\ntheorem t: {1} P || wait {1}'
    )
    with pytest.raises(InputError, match="is not the `P` that is defined above"):
        Loader().load(main)


def test_python_and_the_command_line_take_no_command_for_an_action(tmp_path):
    with pytest.raises(InputError, match=PLAIN):
        cka.parse("[x := 1]")
    worker = cka.loads(DECLARED).definitions["worker"]
    with pytest.raises(InputError, match="is given as text"):
        cka.prove(worker <= worker)
    (file := tmp_path / "program.cka").write_text(DECLARED)
    with pytest.raises(InputError, match="`cka explore`"):
        _defined(file, "P")


def test_cells_share_variables_and_go_stale_only_when_one_changes():
    cells = Cells()

    def run(text, cell):
        return cells.read(Source(text, f"<{cell}>", is_file=False), cell)

    run("var x: 0..3 = 0", "first")
    run("let A = [x := 1]", "second")
    assert run("var x: 0..3 = 0", "first").stale == []
    (found,) = run("theorem t: A satisfies always [x < 2]", "third").entries
    assert [each.name for each in found.task.claim.program.variables] == ["x"]
    assert "A" in run("var x: 0..3 = 3", "first").stale
