import os
import random
import re
from itertools import product
from pathlib import Path
from xml.sax.saxutils import escape

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cka
from cka.language.source import Source
from cka.machines.model import machines as model
from cka.machines.model.deadlines import NEVER
from cka.machines.model.printing import block_text
from cka.machines.read.formats import import_machine
from cka.machines.read.given import Given
from cka.machines.semantics.program import program_of
from cka.machines.simulate.chosen_run import _shortest_accepting, chosen_run
from cka.run.machine_files import machine_from
from support import mutated, rows
from support.budgets import fuel_or_discard
from support.random_machines import machine_of

WORDS = ["".join(word) for length in range(4) for word in product("ab", repeat=length)]


def graph(kind, moves, finals=(1,), size=4):
    """A move is its two states, then what it reads, pops and pushes. All the states have one name."""
    states = "".join(
        f'<state id="{n}" name="q">{"<initial/>" * (n == 0)}{"<final/>" * (n in finals)}</state>\n'
        for n in range(size)
    )
    tags = ("from", "to", "read", "pop", "push")
    fields = (
        "".join(f"<{t}>{escape(str(v))}</{t}>" for t, v in zip(tags, move, strict=False)) for move in moves
    )
    body = "".join(f"<transition>{each}</transition>\n" for each in fields)
    return f"<structure><type>{kind}</type><automaton>\n{states}{body}</automaton></structure>"


def fa(*labels):
    return graph("fa", [(0, 1, label) for label in labels])


def fa8(moves, finals=(1,)):
    def state(tag, n):
        return f"<{tag}><name>q{n}</name><id>{n}</id></{tag}>"

    parts = {
        "input_alph": "<symbol>a</symbol><symbol>b</symbol>",
        "state_set": "".join(state("state", n) for n in range(4)),
        "final_states": "".join(state("state", n) for n in finals),
        "transition_set": "".join(
            f"<fsa_trans><input>{label}</input>{state('from', p)}{state('to', q)}</fsa_trans>"
            for p, q, label in moves
        ),
        "start_state": state("state", 0),
    }
    body = "".join(f'<structure type="{name}">{part}</structure>\n' for name, part in parts.items())
    return (
        '<structure type="editor_panel"><structure type="transition_graph">'
        f'<structure mode="Default mode" type="fsa">{body}</structure>'
        "<state_point_map/></structure><note_map/></structure>"
    )


def expression(text):
    return f"<structure><type>re</type><expression>{escape(text)}</expression></structure>"


def load(content):
    imported = import_machine(Source(content, "m"))
    return Given(imported.machine("M"), imported)


def run(source, text, limit=2_000):
    machine, tape, _ = source.on(text)
    return chosen_run(machine, tape, limit)[1:]


def accepts(source, text):
    return run(source, text)[0].end == "accepted"


def simulated(moves, finals, word, highest=7):
    """Whether a run accepts with a stack no higher than this, and whether that bound cut any run."""
    pending, seen, was_cut = [(0, word, "Z")], set(), False
    while pending:
        state, rest, stack = here = pending.pop()
        was_cut |= len(stack) > highest
        if here in seen or len(stack) > highest:
            continue
        seen.add(here)
        for source, target, reads, pop, push in ((*move, "", "")[:5] for move in moves):
            if source == state and rest.startswith(reads) and stack.startswith(pop):
                pending.append((target, rest[len(reads) :], push + stack[len(pop) :]))
    return any(
        not rest and (state in finals if finals else not stack) for state, rest, stack in seen
    ), was_cut


STATES = st.integers(0, 2)
LABELS = st.sampled_from(["", "", "a", "b", "ab"])
STACKS = st.sampled_from(["", "", "Z", "a", "aZ", "Za"])


@settings(max_examples=40)
@given(st.lists(st.tuples(STATES, STATES, LABELS), min_size=2, max_size=8), st.sets(STATES))
def test_a_finite_automaton_accepts_its_language(moves, finals):
    for source in (load(graph("fa", moves, finals)), load(fa8(moves, finals))):
        assert all(rule.kind == "read" for rule in source.machine.rules)
        for word in WORDS:
            assert accepts(source, word) == simulated(moves, finals, word)[0]


def larger(smaller):
    """Each expression comes in JFLAP's syntax and in Python's."""
    pairs = st.tuples(smaller, smaller)
    return st.one_of(
        pairs.map(lambda p: (f"({p[0][0]}+{p[1][0]})", f"({p[0][1]}|{p[1][1]})")),
        pairs.map(lambda p: (p[0][0] + p[1][0], p[0][1] + p[1][1])),
        smaller.map(lambda e: (f"({e[0]})*", f"({e[1]})*")),
    )


ATOMS = [("a", "a"), ("b", "b"), ("!", ""), ("λ", ""), ("a*", "a*"), ("b**", "b*"), ("(ab+b*a)", "(ab|b*a)")]


@settings(max_examples=50)
@given(st.recursive(st.sampled_from(ATOMS), larger, max_leaves=6))
def test_an_expression_accepts_its_language(texts):
    source = load(expression(texts[0]))
    assert program_of(source.machine).deterministic
    assert [word for word in WORDS if accepts(source, word)] == [
        w for w in WORDS if re.fullmatch(texts[1], w)
    ]


@settings(max_examples=60)
@given(st.lists(st.tuples(STATES, STATES, LABELS, STACKS, STACKS), min_size=3, max_size=7), st.sets(STATES))
def test_a_pushdown_automaton_accepts_its_language(moves, finals):
    source = load(graph("pda", moves, finals))
    for word in WORDS[:9]:
        expected, was_cut = simulated(moves, finals, word)
        ended, _ = run(source, word, 300)
        if expected or not was_cut:
            assert (ended.end == "accepted") == expected
        if ended.end == "accepted":
            with fuel_or_discard(2_000) as fuel:
                shortest = _shortest_accepting(source.on(word).machine, model.Path(word, 0), 300, fuel, NEVER)
            assert shortest.steps == ended.steps


@settings(max_examples=30)
@given(st.lists(st.tuples(STATES, STATES, LABELS, STACKS, STACKS), max_size=5), STATES, STATES, LABELS)
def test_without_a_final_state_the_empty_stack_accepts(moves, before, after, label):
    moves = [*moves, (0, before, "a", "", ""), (before, after, label, "Z", "")]
    source = load(graph("pda", moves, ()))
    for word in WORDS:
        expected, was_cut = simulated(moves, (), word)
        if expected or not was_cut:
            assert accepts(source, word) == expected


@pytest.mark.parametrize(
    ("moves", "finals", "said"),
    [
        ([(0, 1, "a", "$", "")], [1], "m:6: `$` is never pushed"),
        ([(0, 1, "a", "$", "A$")], [1], "`$` is pushed only by transitions that pop it"),
        ([(0, 0, "a", "", "A"), (0, 1, "b", "A", "")], [], "no transition removes the `Z`"),
        ([(0, 0, "a", "Z", "AZ"), (0, 1, "b", "A", "")], [], "no transition removes the `Z`"),
        ([(0, 0, "", "", "$"), (0, 1, "a", "$Z", "")], [], None),
    ],
)
def test_warnings_about_the_stack(moves, finals, said):
    warnings = load(graph("pda", moves, finals)).imported.warnings
    assert [said in each for each in warnings] == ([True] if said else [])


# The grammar S -> SS | aSb | nothing, whose empty moves push for ever.
BALANCED = graph(
    "pda",
    [(0, 2, "", "", "S"), (2, 1, "", "Z", ""), (2, 2, "a", "a", ""), (2, 2, "b", "b", "")]
    + [(2, 2, "", "S", body) for body in ("SS", "aSb", "")],
)


def test_a_run_ends_though_empty_moves_push_for_ever():
    source = load(BALANCED)
    assert accepts(source, "aababb" * 5)
    ended, note = run(source, "aababb" * 5 + "b")
    assert (ended.end, "or ever" in note) == ("stuck", True)
    assert "but one does in" in run(source, "aabb", 10)[1]


@pytest.mark.parametrize(
    ("content", "inside", "outside", "note"),
    [
        (fa("a,b"), ["a,b"], ["a", "b"], "m:6: a comma"),
        (fa("a "), ["a "], ["a"], "a space"),
        (fa("λ"), ["λ"], [""], "leave the label empty"),
        (fa("[ab]"), ["[ab]"], ["a"], "read whole"),
        (fa("\n  a\n"), ["a"], ["", "é"], None),
        (fa("[b-d]", "["), ["b", "c", "d", "["], ["a", "e", "-", "[b-d]"], None),
        (fa("_", "□", "~"), ["_", "□", "~"], ["", " ", "b"], None),
        (fa("!a"), ["!a"], ["b"], "all symbols but one"),
        (fa("ϵ"), ["ϵ"], [""], "leave the label empty"),
        (fa("[0,1]"), ["0", "1"], [",", "[0,1]"], None),
        (fa("[a,c]"), ["a", "b", "c"], [","], "all characters from `a` to `c`"),
        (expression("ϵ"), ["ϵ"], [""], "the empty word is"),
        (expression("a + b"), ["a ", " b"], ["a", "b"], "a space"),
        (expression("a|b"), ["a|b"], ["a"], "choice is `+`"),
        (expression("“a”"), ["“a”"], ['"a"'], None),
        (expression("(a+b)*a" + "(a+b)" * 20), ["ba" + "b" * 20], ["b" * 22], "one with choices"),
        (expression("(" * 2_000 + "a" + ")*" * 2_000), ["", "aa"], ["b"], None),
    ],
    ids=lambda value: str(value)[-60:],
)
def test_labels(content, inside, outside, note):
    source = load(content)
    assert [word for word in inside + outside if accepts(source, word)] == inside
    assert [note in each for each in source.imported.notes] == ([True] if note else [])
    assert machine_of("\n".join(block_text(source.machine))) == source.machine


@pytest.mark.parametrize(
    ("content", "said"),
    [
        *((graph(kind, []), f"`{kind}` is not supported") for kind in ("grammar", "mealy", "moore")),
        (fa8([]).replace('"fsa"', '"pda"'), "JFLAP 8's kind `pda`"),
        (fa8([]).replace("Default", "Custom"), "`Custom mode`"),
        (fa8([]).replace(">a<", ">if<"), "not one character"),
        (fa8([]).replace("final_states", "finals"), "`finals` has no meaning"),
        (fa8([(0, 1, "a b")]), "`input_alph` lacks"),
        (fa8([(0, 7, "a")]), "not the id"),
        (graph("fa", [(0, 1, "a", "Z")]), "`pop` has no meaning"),
        (fa("a").replace("read>", "Read>"), "`Read` has no meaning"),
        (fa("a").replace("<read>a</read>", "a"), "the text `a`"),
        (fa("a").replace("<read>", '<read tape="2">'), "attribute `tape`"),
        (fa("a").replace("</read>", "</read><read/>"), "takes one `read`"),
        (fa("a").replace("<final/>", "<final>false</final>"), "takes no text"),
        (fa("a").replace("<final/>", "<initial/>"), "second state"),
        (fa("a").replace("<initial/>", ""), "no state is initial"),
        (fa("a").replace('id="2"', 'id="1"'), "of its own"),
        (fa("a")[:-30], "damaged"),
        (fa("a\tb"), "U\\+0009"),
        (fa("[z-a]"), "is empty"),
        (fa("[1,0]"), "is empty"),
        (fa("[a-zA-Z]"), "a whole label"),
        (fa("[a-龥]"), "over the limit"),
        (graph("pda", [(0, 1, "[a-z]")]), "no ranges"),
        *((expression(text), "operand is missing") for text in ("", "a+", "(+a)", "a()")),
        (expression("a+*"), "character 3 .* nothing before it"),
        (expression("a(b"), "character 2 .* never closed"),
        (expression("a)"), "closes nothing"),
        (expression("a" * 20_001), "over the limit"),
    ],
    ids=lambda value: value[-20:],
)
def test_what_is_refused(content, said):
    with pytest.raises(cka.InputError, match=said):
        load(content)


@pytest.mark.parametrize("budget", ["_MOST_RULES", "_MOST_EMPTY_MOVES_FOLLOWED"])
def test_removing_empty_moves_is_bounded(monkeypatch, budget):
    monkeypatch.setattr(f"cka.machines.read.formats.acceptors.{budget}", 1_000)
    with pytest.raises(cka.InputError, match="limit of 1,000"):
        load(expression("a*" * 60))


def test_marking_an_automaton_against_expressions(check):
    files = {
        "student": graph("fa", [(0, 2, ""), (2, 0, ""), (2, 2, "ab"), (2, 1, "a")]),
        "right": expression("a(ba)*"),
        "wrong": expression("a+aba+ababa(baba)*"),
    }
    imports = "".join(f'machine {name.title()} = file "{name}"\n' for name in files)
    claims = (
        f"theorem {name}: Student decides {name.title()} on every input\n" for name in ("right", "wrong")
    )
    right, wrong = check(imports + "".join(claims), files).results
    assert (right.verdict, wrong.verdict, wrong.witness["input"]) == ("proved", "refuted", "abababa")


def test_different_alphabets_name_the_mend(check):
    text = 'machine A = file "a" machine B = file "b" theorem t: A decides B on every input'
    files = {"a": fa("a"), "b": expression("a+b")}
    (error,) = check(text, files).errors
    assert "`alphabet a, b`" in str(error)
    assert check(text.replace('"a"', '"a" alphabet a, b'), files).results[0].witness["input"] == "b"


@pytest.mark.parametrize(
    "content", [BALANCED, fa8([(0, 1, "a"), (1, 0, "")]), expression("(a+!)*b")], ids=len
)
def test_any_bytes_give_a_machine_that_reads_back_or_an_input_error(content):
    choose, pieces = random.Random(1), [char.encode() for char in '"\\[]()<>*+!,-_ \n']
    for data in [content.encode(), *(mutated(choose, content.encode(), pieces) for _ in range(150))]:
        Path("m").write_bytes(data)
        try:
            machine = machine_from("m", None).machine
        except cka.InputError:
            assert data != content.encode()
        else:
            assert machine_of("\n".join(block_text(machine))) == machine


def real_rows():
    """Other people's files, if CKA_MACHINE_FILES names their folder."""
    folder = os.environ.get("CKA_MACHINE_FILES")
    for table in Path(folder).resolve().glob("more/expected.tsv") if folder else ():
        yield from (
            (table.parent / row["file"], row) for row in rows(table) if re.match("fa|re|pda", row["file"])
        )


@pytest.mark.parametrize(("path", "row"), list(real_rows()))
def test_real_files(path, row):
    ended, _ = run(machine_from(str(path), None), row["input"])
    assert ended.end == {"yes": "accepted", "no": "stuck"}[row["accepted"]]


def test_no_claim_asks_for_a_state_that_an_empty_move_enters(check):
    report = check('machine M = file "m.jff" theorem t: M never reaches q_1 on ""', {"m.jff": fa("", "a")})
    assert "an empty move enters `q_1`" in report.errors[0].message
