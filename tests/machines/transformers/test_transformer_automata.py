"""Claims about transformers that do not count, decided by chains of automata."""

import re
from collections import Counter
from itertools import product
from random import Random

import pytest

from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.core.outcomes import Proved
from cka.machines.every_input.word_sets import covering
from cka.machines.transformers.lowering.automata import image
from cka.machines.transformers.prove import every_input
from cka.machines.transformers.prove.every_input import by_automata
from cka.machines.transformers.semantics.chains import chain_flaw
from cka.machines.transformers.semantics.claim_passes import plan_of
from cka.machines.transformers.semantics.passes import of_inputs
from cka.run.loader import Loader, read_claim
from support import CASES, load
from support.random_transformers import Code, random_transformer

SAMPLES = Loader().load(CASES / "transformers.cka")
WORDS = ["".join(word) for length in range(1, 6) for word in product("ab", repeat=length)]
INPUTS = {
    "every input": ".*",
    'matching "a.*|b*"': "a.*|b*",
    "length <= 4": ".{1,4}",
    "length 3": "...",
    '"a??b"': "a..b",
}
QUERIES = {
    "halts": lambda w, t, u: True,
    "never halts": lambda w, t, u: False,
    "accepts": lambda w, t, u: t.accepts,
    "always accepts": lambda w, t, u: t.accepts,
    "rejects": lambda w, t, u: not t.accepts,
    "never accepts": lambda w, t, u: not t.accepts,
    'decides ".*a"': lambda w, t, u: t.accepts == w.endswith("a"),
    'outputs "aaa"': lambda w, t, u: t.accepts and t.output == "aaa",
    'outputs matching "a*b*"': lambda w, t, u: t.accepts and "ba" not in t.output,
    "recognizes U": lambda w, t, u: not u.faults and t.accepts == u.accepts,
    "agrees with U": lambda w, t, u: (
        not u.faults and t.accepts == u.accepts and (not t.accepts or t.output == u.output)
    ),
}


def claim_of(text, blocks=None):
    return read_claim(text, "cka", SAMPLES if blocks is None else load(blocks)).task.claim


def decide(text, blocks=None):
    return by_automata(claim_of(text, blocks), Fuel())


def block(*lines, name="T", alphabet="ab"):
    return "\n".join([f"transformer {name} {{", f"alphabet: {', '.join(alphabet)}", *lines, "}\n"])


def with_positions(random, transformer):
    """Some of its heads get a condition on the positions."""
    lines = {}
    for name, code in transformer.lines.items():
        left, right = random.choice(["j i", "i j", "i 1", "j 0", "n 3", "i n", "n j"]).split()
        sign = random.choice(["==", "!=", "<", ">="])
        test = f"({left} {sign} {right} + {random.randint(-2, 2)})"
        lines[name] = Code(*(re.sub(r"w\[j\]", f"(w[j] if {test} else 'b')", each) for each in code))
    return transformer._replace(lines=lines)


def compare_with_short_inputs(seed):
    random = Random(seed)
    query = random.choice([*QUERIES, *["agrees with U"] * 6])
    inputs, faults = random.choice([*INPUTS, "every input"]), random.random() < 0.4
    one = random_transformer(random, "T", False, faults, output="outputs" in query or None)
    other = random_transformer(random, "U", False, faults)
    if random.random() < 0.7:  # a twin, which differs in one line at most
        other = other._replace(lines=one.lines)
        if "output" in one.lines and random.random() < 0.5:
            changed = Code(*(f"min({each}, w[i])" for each in one.lines["output"]))
            other = other._replace(lines=one.lines | {"output": changed})
    if random.random() < 0.4:
        one = with_positions(random, one)
    found = decide(f"T {query} on {inputs}", one.text + other.text)

    def fails(w):
        run = one.run(w)
        return re.fullmatch(INPUTS[inputs], w) and (run.faults or not QUERIES[query](w, run, other.run(w)))

    first = next(filter(fails, WORDS), None)
    if isinstance(found, Proved):
        assert first is None, seed
        accepted = any(one.run(w).accepts for w in WORDS if re.fullmatch(INPUTS[inputs], w))
        assert bool(found.warnings) == (query == "agrees with U" and not accepted), seed
    else:
        assert fails(found), seed
        assert len(found) == len(first) if first else len(found) > len(WORDS[-1]), seed
    return type(found)


def test_random_claims_agree_with_trying_each_short_input():
    kinds = Counter(map(compare_with_short_inputs, range(150)))
    assert min(kinds[Proved], kinds[str]) > 30


@pytest.mark.parametrize(
    ("claim", "length"),
    [
        ('Alternates decides "(ab)*" on every input', None),
        ('Alternates decides "(ab|ba)*" on every input', 2),
        ('Shallow decides "(l(lr)*r)*" on every input', None),
        ('Shallow decides "(l(l(lr)*r)*r)*" on every input', 6),
        ('Shallow decides "(l(l(lr)*r)*r)*" on length <= 5', None),
        ('Shallow decides "(l(l(lr)*r)*r)*" on length 5001', None),
        ('Shallow decides "(l(l(lr)*r)*r)*" on length 100', 100),
        ('Alternates decides "(ab){0,15}" on every input', 32),
        ("Induction agrees with Unrolled on every input", None),
        ("Induction agrees with Earliest on every input", 4),
        ("Contradicts never accepts on every input", None),
    ],
)
def test_the_samples(claim, length):
    found = decide(claim)
    assert found[0] == "decision" if length is None else len(found) == length


def test_an_induction_head_over_many_symbols_needs_no_table_of_answers():
    one = ["p = last(w[j] for j < i else '_')", "output: last(w[j] for j <= i if p[j] == w[i] else w[i])"]
    other = ["s = first(w[j] for j > i else '_')", "output: last(s[j] for j < i if w[j] == w[i] else w[i])"]
    blocks = block(*one, alphabet="abcdef") + block(*other, name="U", alphabet="abcdef")
    assert isinstance(by_automata(claim_of("T agrees with U on every input", blocks), Fuel(200_000)), Proved)


@pytest.mark.parametrize(
    ("line", "witness"),
    [
        ("x = 1 // (w[i] == 'a')", "b"),
        ("x = w[i] == 'a' and 1 // (w[i] == 'a')", None),
        ("x = w[i] == 'a' and any(1 // (w[i] == 'a') for j)", None),
        ("x = w[i] == 'a' and first(1 // (w[j] == 'a') for j >= i else 0)", None),
        ("x = w[i] == 'a' and last(1 // (w[j] == 'a') for j >= i else 0)", "ab"),
        ("x = w[i] == 'a' and all(1 // (w[j] == 'a') for j <= i)", "ba"),
        ("x = first(0 for j <= i else 1 // 0)", None),
    ],
)
def test_only_what_is_evaluated_can_fault(line, witness):
    found = decide("T accepts on every input", block(line, "accept: true"))
    assert found == witness if witness else isinstance(found, Proved)


def test_a_head_whose_condition_is_about_i_alone_may_find_nothing():
    blocks = block("accept: first(0 for j if w[i] == 'a' else 1)")
    assert isinstance(decide('T decides ".*b" on every input', blocks), Proved)


@pytest.mark.parametrize(
    "claim",
    [
        "Dyck accepts on every input",
        "Reverse agrees with Reverse on every input",
        'Induction computes "w" on every input',
        'Alternates decides ".*" where "len(w) > 1" on every input',
        "Alternates halts on every input within 1",
        'Alternates halts on every input within "n"',
        'Alternates halts on every input within "1000 - n"',
        "Alternates rejects on every input where \"w[0] == 'b'\"",
        'Alternates halts on every input where "len(w) < 1"',
        "Alternates agrees with Alternates on every input where \"w[0] == 'b'\"",
    ],
)
def test_what_it_cannot_tell(claim):
    assert decide(claim) is None


def test_bounds_conditions_and_empty_passes():
    assert decide("Alternates halts on every input within 2").complete
    assert decide('Alternates halts on every input within "n * n + 1"').complete
    assert decide('Alternates decides "(ab)*" on every input where "len(w) > 3"').warnings == ()
    (warning,) = decide("Alternates agrees with Alternates on length 1001").warnings
    assert warning.text.startswith("no run accepts")
    (warning,) = decide('Alternates never halts on matching "(ab)*" length 1001').warnings
    assert "set of inputs is empty" in warning.text


def test_it_gives_up_on_a_large_automaton_only_if_the_inputs_are_finite(monkeypatch):
    monkeypatch.setattr(every_input, "_EACH_AUTOMATON", 100)
    assert decide("Induction agrees with Unrolled on length <= 50") is None
    assert isinstance(decide("Induction agrees with Unrolled on every input"), Proved)


@pytest.mark.parametrize(
    ("condition", "pattern"),
    [
        ("j == i - 1", ".*a."),
        ("i - j == 3", ".*a..."),
        ("j != i", ".*a.+"),
        ("j == 0", "a.*"),
        ("j == n - 2", ".*a."),
        ("2 <= j < 4", "...?a.*"),
        ("n > 3 and i == n - 1 and j >= i", "...+a"),
    ],
)
def test_positions_that_are_compared_with_constants(condition, pattern):
    blocks = block(f"x = any(w[j] == 'a' for j if {condition})", "accept: last(x[j] for j else 0)")
    assert isinstance(decide(f'T decides "{pattern}" on every input', blocks), Proved)


def chain_of(claim):
    words = covering(claim.inputs, Fuel())
    chain = [of_inputs(words)]
    for through in plan_of(claim).passes:
        chain.append(image(chain[-1], through, Fuel()))
    return words, chain[1:]


def test_the_checker_rejects_damaged_chains():
    claim = claim_of('Alternates decides "(ab)*" on every input')
    words, chain = chain_of(claim)
    assert chain_flaw(claim, words, chain, Fuel()) is None
    assert "one automaton for each pass" in chain_flaw(claim, words, chain[:-1], Fuel())
    for at, whole in enumerate(chain):

        def flaw(at=at, whole=whole, **changes):
            return chain_flaw(
                claim, words, [*chain[:at], whole._replace(**changes), *chain[at + 1 :]], Fuel()
            )

        assert f"automaton {at} does not have the columns" in flaw(backwards=not whole.backwards)
        assert f"automaton {at} lacks a word" in flaw(finals=whole.finals - {max(whole.finals)})
        fewer = dict(list(whole.moves[0].items())[1:])
        assert f"automaton {at} lacks a word" in flaw(moves=(fewer, *whole.moves[1:]))


def test_the_checker_rejects_the_chain_of_a_false_claim():
    claim = claim_of('Alternates decides "(ab|ba)*" on every input')
    assert "a word on which the claim fails" in chain_flaw(claim, *chain_of(claim), Fuel())


def test_a_search_that_loses_words_proves_nothing(monkeypatch):
    monkeypatch.setattr(every_input, "image", lambda *given: image(*given)._replace(finals=frozenset()))
    with pytest.raises(InternalError, match="lacks a word"):
        decide('Alternates decides "(ab|ba)*" on every input')
