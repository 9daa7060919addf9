"""Claims against languages, on inputs by pattern, and with a bound for each length."""

import re
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka import InputError
from cka.core.claims import Options
from cka.core.errors import InternalError
from cka.core.outcomes import Proved, Unknown
from cka.machines.engines import attempts
from cka.machines.prove.checking import settle_machine
from cka.machines.prove.refutations import Refuter
from cka.machines.semantics.inputs import words_of
from cka.run.loader import read_claim
from cka.search.portfolio import answers
from support import CASES, load, settle
from support.random_machines import block, naive_start, naive_successors, random_machine

ENGINES = ["native", "z3", "diagrams", "auto"]
PATTERNS = [".*", "0*1*", "(01|1)*", ".*1", "1?.0?", "(..)*"]
CONDITIONS = [
    "w.count('1') % 2 == 0",
    "w == w[::-1]",
    "len(w) != 2",
    "w and w[0] == '1'",
    "int('0' + w, 2) < 3",
]
TEXTS = ["w", "w[::-1]", "''", "'1' * w.count('1')", "w[:1]"]
MACHINES = """
machine Even { start: e final: yes
  e -> e : read 0 into 1   e -> o : read 1 into 1   e -> yes : read _ into 1
  o -> o : read 0 into 1   o -> e : read 1 into 1 }
machine Spins { start: e final: yes
  e -> e : read 0 into 1   e -> o : read 1 into 1   e -> yes : read _ into 1
  o -> o : read 0 into 1   o -> e : read 1 into 1   o -> o : read _ into 1 }
machine Copy { alphabet: 0, 1, "#" start: get final: done
  get -> put : read 0 into 1   get -> put : read 1 into 1   get -> get : read "#" into 1
  get -> done : read _ into 1  put -> get : write * from 1 }
"""
EVEN = '"0*(10*10*)*"'


def is_true(expression, word):
    return expression is None or bool(eval(expression, {"w": word}))


def endings(machine, word, bound):
    """The outputs of the accepting runs, whether a run is stuck, and whether one is still going."""
    level, outputs, stuck = {naive_start(machine, word)}, set(), False
    for _ in range(bound + 1):
        following = {each: set(naive_successors(machine, each)) for each in level}
        for state, _, marks, _, output in (each for each, after in following.items() if not after):
            row = {place: symbol for (place, at), symbol in marks if at == 0}
            on_tape = "".join(row.get(place, "_") for place in range(min(row), max(row) + 1)) if row else ""
            outputs |= {on_tape if machine[1] else output} if state == "end" else set()
            stuck |= state != "end"
        level = set().union(*following.values())
    return outputs, stuck, bool(level)


def random_query(random, other):
    """Its text, and whether a word with these endings meets it."""
    pattern, where, text = random.choice(PATTERNS), random.choice([None, *CONDITIONS]), random.choice(TEXTS)
    if other and random.random() < 0.4:
        language, inside = "N", lambda word: bool(endings(other, word, 12)[0])
    else:
        language = f'"{pattern}"' + (f' where "{where}"' if where else "")
        inside = lambda word: bool(re.fullmatch(pattern, word)) and is_true(where, word)  # noqa: E731
    return random.choice([
        (f"recognizes {language}", lambda w, out, stuck, going: bool(out) == inside(w)),
        (f"decides {language}", lambda w, out, stuck, going: bool(out) == inside(w) and not going),
        ("rejects", lambda w, out, stuck, going: not out and not going),
        (
            f'outputs matching "{pattern}"',
            lambda w, out, stuck, going: not stuck and not going and all(re.fullmatch(pattern, o) for o in out),
        ),
        (f'computes "{text}"', lambda w, out, stuck, going: not stuck and not going and out == {eval(text)}),
    ])  # fmt: skip


@settings(max_examples=50)
@given(st.randoms(use_true_random=True))
def test_every_engine_agrees_with_trying_every_input(random):
    machine, other = (random_machine(random, deterministic=random.random() < 0.6) for _ in range(2))
    words = ["".join(each) for length in range(4) for each in product("01", repeat=length)]
    halts = not any(endings(other, word, 12)[2] for word in words) if len(other[2]) < 9 else False
    query, meets = random_query(random, other if halts else None)
    bound = random.choice(["3", "6", '"2 * n + 1"'])

    def is_met(word):
        return meets(word, *endings(machine, word, int(eval(bound.strip('"'), {"n": len(word)}))))

    # Most random claims are false on most inputs, so the inputs are often narrowed to make them true or nearly.
    chosen = [word for word in words if is_met(word) or random.random() < 0.1]
    pattern = "|".join(chosen) if chosen and random.random() < 0.6 else random.choice(PATTERNS)
    where = random.choice([None, None, *CONDITIONS])
    wrong = [
        word for word in words if re.fullmatch(pattern, word) and is_true(where, word) and not is_met(word)
    ]
    inputs = f'matching "{pattern}" length <= 3' + (f' where "{where}"' if where else "")
    module = load(block(machine) + block(other, "N"))
    for engine in ENGINES[:3]:
        result = settle(f"M {query} on {inputs} within {bound}", module=module, engine=engine)
        assert result.verdict == ("refuted" if wrong else "proved"), engine
        if wrong:
            assert result.witness["input"] in wrong
            assert len(result.witness["input"]) == len(wrong[0])


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("claim", "word", "said"),
    [
        (f"Even decides {EVEN} on length <= 9", None, ""),
        (f"Spins recognizes {EVEN} on length <= 3", None, ""),
        ("Spins recognizes Even on length <= 3", None, ""),
        ("Even decides Spins on length <= 3", None, ""),
        ("Spins recognizes Even on length <= 6 within 7", None, ""),
        (
            "Even recognizes Even on length <= 3 within 3",
            "000",
            "misses a word in the language: no run accepts",
        ),
        (f"Spins decides {EVEN} on every input", "1", "never halts"),
        ('Spins recognizes "0*|1" on length <= 1', "1", "no run ever accepts"),
        ('Even decides "0*" on every input', "11", "accepts a word outside the language"),
        (
            'Even decides ".*" on matching "00.*"',
            "001",
            "misses a word in the language: it is stuck in state o",
        ),
        ('Even rejects on matching "1|0010"', None, ""),
        ('Even accepts on matching "0*(1.{17})?" length <= 30', "100000000000000000", "no run accepts"),
        ('Even halts on length <= 40 within "n + 1"', None, ""),
        (
            'Even halts on every input within "9 if n > 8 else n + 1"',
            "000000000",
            "still going after 9 steps",
        ),
        ('Copy computes "x + (y << 2)" on x: 2 bits, "#", y: 3 bits', None, ""),
        ('Copy computes "x" on "#", x: any bits, y: any bits where "x > 2 and y"', "#1110", "(x = 3, y = 1)"),
        ('Copy computes "w.split(\'#\')[0]" on matching "[01]*#" length <= 6', None, ""),
        ("Copy computes \"w * (w.split('#').count('1') == 0)\" on length <= 3", "1", "but the expression is"),
        ('Copy computes "w" on length <= 3 where "len(w.split(\'#\')[1:]) == 0"', None, ""),
        ('Copy outputs matching "0*1*" on every input', "10", "which does not match"),
    ],
)
def test_claims_with_known_answers(engine, claim, word, said):
    result = settle(claim, module=load(MACHINES), engine=engine)
    assert result.verdict == ("proved" if word is None else "refuted")
    assert len(word or "") == len(result.witness["input"] if result.witness else "")
    assert said in result.message or result.witness["input"] != word


def test_a_deterministic_machine_shows_its_run_for_a_missed_word_and_a_loop():
    module = load(MACHINES)
    missed = settle('Even decides ".*" on length 1', module=module).witness
    assert (missed["end"], missed["problem"]) == ("stuck", "misses a word in the language")
    assert settle('Even accepts on "1"', module=module).witness["run"]["state"] == "o"
    assert settle('Spins halts on "1"', module=module).witness["run"]["end"] == "running"


def test_what_holds_of_some_lengths_is_never_passed_on_as_proved():
    claim = read_claim(
        'Even halts on length <= 12 within "n + 1 if n < 12 else 0"', "cka", load(MACHINES)
    ).task.claim
    said = []
    settle_machine(claim, "cka", Options(), said.append, lambda term: term)
    assert not any(isinstance(each, Proved) for each in said)
    assert any("up to length 11" in each.message for each in said)


def test_running_out_of_length_is_no_proof():
    class Stopped(Exception):
        pass

    def stop_after_some_lengths(outcome):
        """As a time limit would, which leaves the last outcome standing."""
        assert isinstance(outcome, Unknown)
        if re.search(r"holds on all inputs up to length \d\d", outcome.message):
            raise Stopped

    language = '".*" where "w.count(\'1\') % 2 == 0 or len(w) > 10 << 40"'
    claim = read_claim(f"Even decides {language} on every input", "cka", load(MACHINES)).task.claim
    with pytest.raises(Stopped):
        settle_machine(claim, "cka", Options(), stop_after_some_lengths, lambda term: term)


@pytest.mark.parametrize(
    ("claim", "reason"),
    [
        ('Even halts on matching "[^01]"', "matches no word over the alphabet of `Even`, which is 0, 1"),
        ('Even halts on matching "(00)*" length 3', "matches no word of such a length"),
        ('Even halts on x: 3 bits where "x > 7"', "true of no input"),
        ('Even halts on x: 1 bit, "#", y: 1 bit', "`#` is not in the alphabet"),
        ('Copy halts on x: 1 bit, "#", y: 1 bit interleaved', "no place between them"),
        ('Even halts on length <= 3 within "n - 1"', "for n = 0, the bound is not an integer"),
        ('Even halts on length 3 within "w"', "`w`"),
        ("Even decides Copy on length 1", "different alphabets"),
        ("Even decides Odd", "`Odd` is not a machine"),
        ("Even halts on all inputs", "`every input`"),
    ],
)
def test_bad_input_is_named(claim, reason):
    with pytest.raises(InputError, match=re.escape(reason)):
        read_claim(claim, "cka", load(MACHINES))


def test_a_set_that_turns_out_empty_draws_a_warning():
    result = settle('Even rejects on x: 20 bits where "x < 0"', module=load(MACHINES))
    assert (result.verdict, result.warnings) == (
        "proved",
        ["the set of inputs is empty, so this holds vacuously"],
    )


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ('"#", x: 1 bit, "#0", y: 1 bit where "x == y"', ["#0#00", "#1#01"]),
        ('matching "1#?|" length <= 5', ["", "1", "1#"]),
    ],
)
def test_inputs_are_spelt_out_and_printed(inputs, words):
    entry = read_claim(f"Copy halts on {inputs}", "cka", load(MACHINES))
    assert (list(words_of(entry.task.claim.inputs)), entry.text) == (words, f"Copy halts on {inputs}")


@pytest.mark.parametrize(
    ("claim", "word", "bound"),
    [
        (f"Even decides {EVEN} on length 2", "11", 9),  # rightly accepted
        (f"Even decides {EVEN} on length 2", "10", 9),  # rightly rejected
        (f"Even decides {EVEN} on length 2", "11", 1),  # still going
        ("Even decides Spins on length 1", "1", 9),
        ('Even decides "1" on length 2', "1", 9),  # no input
    ],
)
def test_a_word_that_is_not_wrong_fails_its_re_check(claim, word, bound):
    refuter = Refuter(read_claim(claim, "cka", load(MACHINES)).task.claim, "cka", lambda term: term)
    with pytest.raises(InternalError, match="failed its re-check"):
        refuter.wrong_word(word, (bound, bound), (None, None))


def test_searches_take_turns_and_the_losers_are_stopped():
    log = []

    def search(name, rounds):
        def run(spend):
            try:
                for _ in range(rounds):
                    log.append(name)
                    spend(10)
                return name
            finally:
                log.append(name.upper())

        return run

    found = answers([search("a", 99), search("b", 2), search("c", 99)], head_start=25, turn=10)
    assert next(found) == (1, "b")
    found.close()
    assert "".join(log) == "aaabbccaBAC"


def test_a_fault_in_one_search_is_raised():
    with pytest.raises(ZeroDivisionError):
        next(answers([lambda spend: spend(9) or spend(99), lambda _: 1 // 0], head_start=5, turn=5))


def test_without_the_diagram_package_the_rest_works(monkeypatch):
    monkeypatch.setattr("cka.machines.prove.finite.has_diagrams", lambda: False)
    monkeypatch.setattr(attempts, "HEAD_START", 0)
    claim, module = f"Even decides {EVEN} on length <= 9", load(MACHINES)
    assert settle(claim, module=module).verdict == "proved"
    assert "oxidd" in settle(claim, module=module, engine="diagrams").message


def test_the_zoo_at_small_sizes():
    module = load((CASES / "zoo" / "machines.cka").read_text())
    same = "\"a*b*c*\" where \"w.count('a') == w.count('b') == w.count('c')\""
    assert settle(f"Abc decides {same} on length <= 9", module=module).verdict == "proved"
    assert settle("AbcBug decides Abc on every input", module=module).witness["input"] == "aaaabbbbccc"
