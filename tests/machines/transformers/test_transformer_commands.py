"""`cka run`, `cka measure` and `cka convert` on transformers, and the same from Python."""

import json
import re
from collections import Counter
from itertools import count, product
from pathlib import Path
from random import Random
from xml.etree import ElementTree

import pytest

import cka
from cka.machines.model import deadlines
from support.commands import cli
from support.random_transformers import random_transformer

DYCK = """transformer Dyck {
  alphabet: l, r
  depth = sum(1 if w[j] == 'l' else -1 for j <= i)
  accept: depth[i] == 0 and all(depth[j] >= 0 for j <= i)
}
"""
INDUCTION = """transformer Induction {
  alphabet: a, b, c
  before = last(w[j] for j < i else '_')
  output: last(w[j] for j <= i if before[j] == w[i] else w[i])
}
"""


def block(*lines, alphabet="a, b"):
    return "\n".join(["transformer T {", f"alphabet: {alphabet}", *lines, "}\n"])


def command(name, text, *options):
    Path("t.cka").write_text(text, encoding="utf-8")
    return cli(name, "t.cka", *options)


def as_json(name, text, *options):
    return json.loads(command(name, text, "--json", *options).stdout)


def naive_steps(made, n):
    """The size of each step, from the text of the block."""
    layer_of, sizes = {"w": 0}, Counter()

    def latest(text):
        return max((layer_of[name] for name in re.findall(r"(\w+)\[", text)), default=0)

    for name, (text, _) in made.lines.items():
        heads = []
        for start in re.finditer(r"\b(sum|any|all|first|last)\(", text):
            prefixes = (text[start.start() : end] for end in range(start.end(), len(text) + 1))
            heads.append(next(each for each in prefixes if each.count("(") == each.count(")")))
        layer = layer_of[name] = max([latest(text), *(latest(head) + 1 for head in heads)])
        sizes[layer] += n
        for head in heads:
            mask = re.search(r"for (j [<>]=? i)", head)
            pairs = product(range(n), repeat=2)
            sizes[layer] += sum(not mask or eval(mask[1], {"i": i, "j": j}) for i, j in pairs)
    return list(sizes.values())


@pytest.mark.parametrize("seed", range(40))
def test_a_run_has_the_table_of_plain_python_and_the_cost_of_its_layers(seed):
    random = Random(seed)
    made = random_transformer(random, faults=seed % 2)
    file = cka.loads(made.text)
    for row in file.measure("T", range(5)).rows:
        n = row["length"]
        text = "".join(random.choices("ab", k=n))
        run, expected, steps = file.run("T", text), made.run(text), naive_steps(made, n)
        assert (bool(run), run.output, bool(run.fault)) == expected[:3]
        unfinished = run.fault and run.fault["line"]
        assert {name: each for name, each in run.table.items() if name != unfinished} == expected.table
        assert (run.width, run.nonblank) == (max(steps), sum(map(len, run.table.values())))
        wanted = {"steps": len(steps), "depth": len(steps), "work": sum(steps), "space": n}
        assert wanted.items() <= run.to_json().items()
        assert wanted.items() <= row.items()


def test_the_trace_has_the_table_and_the_layers():
    assert command("run", DYCK, "--input", "llrr", "--trace").stdout.splitlines() == [
        "i       0  1  2  3",
        "w       l  l  r  r",
        "depth   1  2  1  0",
        "accept  0  0  0  1",
        "layer 1: depth",
        "layer 2: accept",
        "accepted in state accept after 2 steps",
        "output:",
        "word:   (attend^<10> || compute^<4>).(attend^<10> || compute^<4>)",
        "tape:   l l r r / 1 2 1 0 / 0 0 0 1",
        "work 28, width 14, non-blank cells 12",
        "space 4, depth 2",
    ]


def test_json_has_the_keys_of_a_machine_and_the_table_and_the_fault():
    text = block("accept: 1 // (w[i] == 'a')")
    ordinary, run = json.loads(cli("run", "1RZ1RZ", "--json").stdout), as_json("run", text, "--input", "aab")
    assert list(run) == [*ordinary, "table", "fault"]
    assert (run["end"], run["fault"]["line"], run["fault"]["position"]) == ("stuck", "accept", 2)
    assert "fault: `accept` divides by zero at position 2" in command("run", text, "--input", "aab").stdout


def test_max_steps_stops_before_the_fault_of_a_later_layer():
    text = block("late = sum(1 // 0 for j)", "early = i", "accept: late[i]")
    run = as_json("run", text, "--input", "ab", "--max-steps", 1)
    assert (run["end"], run["steps"], run["work"], run["fault"]) == ("running", 1, 2, None)
    assert run["table"] == {"w": ["a", "b"], "early": [0, 1]}


def test_a_run_that_is_out_of_time_has_its_finished_layers(monkeypatch):
    monkeypatch.setattr(deadlines, "monotonic", count().__next__)  # each cell and each pair takes a second
    run = as_json("run", DYCK, "--input", "llrr", "--timeout", 20)
    assert (run["end"], run["timed_out"], run["steps"], run["work"]) == ("running", True, 1, 14)
    assert list(run["table"]) == ["w", "depth"]


@pytest.mark.parametrize(
    ("text", "arguments", "said"),
    [
        (DYCK, "run", "give --input, with symbols from l, r"),
        (DYCK, "run --input=", "no position on the empty input"),
        (DYCK, "run --input lx", "`x` in --input is not in the alphabet of `Dyck`, which is l, r"),
        (DYCK, "run --input lr --choices 0", "leave out --choices"),
        (DYCK, f"run --draw x.dot --input {'l' * 100_000}", "over the limit of 20,000; draw a shorter input"),
        (DYCK + INDUCTION, "run --input lr", "the file has Dyck, Induction"),
        (block("accept: 1 << 3000 * i"), "run --input aaa", "`accept` cannot be worked out at position 2"),
        (DYCK, "measure --lengths 0", "give --lengths from 1"),
        (DYCK, "measure --matching lx", "the alphabet of `Dyck`"),
        (DYCK, "measure --matching (lr)* --lengths 3", "no input has one of these lengths and matches"),
        (DYCK, "convert", "as in --length 4"),
        (DYCK, "convert --length 0", "no position on the empty input"),
        (DYCK, "convert --length 257", "over the limit of 256"),
        ("machine M { start: q  q -> r : read 0 into 1 }", "convert --length 2", "leave out --length"),
    ],
    ids=lambda value: value[:30],
)
def test_what_is_refused(text, arguments, said):
    name, *options = arguments.split()
    done = command(name, text, *options)
    assert done.returncode == 2
    assert said in done.stderr


def test_a_line_that_looks_like_a_rule_of_another_format_is_a_line():
    Path("t.txt").write_text(block("x = 2 * i", "table = 3 * i", "accept: x[i] < table[i]"))
    assert cli("run", "t.txt", "--input", "ab").stdout.startswith("accepted")


def matrices(text, word):
    """For each head and each i: the blue cells by their column, and the value."""
    assert command("run", text, "--input", word, "--draw", "x.dot").returncode == 0
    found = {}
    for table in re.findall(r"<table.*?</table>", Path("x.dot").read_text(), re.DOTALL):
        title, _, _, *rows = ElementTree.fromstring(table)
        found["".join(title.itertext())] = [
            (
                {j: cell.text for j, cell in enumerate(row[2:]) if cell.get("bgcolor") == "#a6cbee"},
                row[-1].text,
            )
            for row in rows
        ]
    return found


def test_the_picture_has_the_position_that_a_head_picks_or_its_default():
    default = 4
    assert matrices(INDUCTION, "abab") == {
        "before: last for j < i": [({default: "_"}, "_"), ({0: "a"}, "a"), ({1: "b"}, "b"), ({2: "a"}, "a")],
        "output: last for j <= i": [
            ({default: "a"}, "a"),
            ({default: "b"}, "b"),
            ({1: "b"}, "b"),
            ({2: "a"}, "a"),
        ],
    }


def test_the_picture_has_all_that_meet_the_condition_even_where_the_run_stops_early():
    text = block("accept: any(2 // (2 - j) for j if w[j] == 'a') + first(j for j if 1 // i else 7) * 0")
    assert matrices(text, "aba") == {
        "accept, head 1: any for j": [({0: "1", 2: "n/a"}, "1")] * 3,
        "accept, head 2: first for j": [({0: "n/a"}, "n/a"), ({0: "0"}, "0"), ({3: "7"}, "7")],
    }


def test_symbols_stay_text_in_the_picture():
    text = block("output: last(w[j] for j < i else ']')", alphabet=r'"<", "&", "\"", "\\", N')
    assert command("run", text, "--input", '<&"\\N', "--draw", "x.svg").returncode == 0
    shown = Counter(each.text for each in ElementTree.parse("x.svg").findall(".//{*}text"))
    assert [shown[char] for char in '<&"\\N]'] == [4, 4, 4, 4, 2, 2]


def test_a_notebook_shows_the_picture_and_the_table():
    file = cka.loads(DYCK + block("accept: 1"))
    assert all(part in file.run("Dyck", "lr")._repr_html_() for part in ("<svg", "layer 2: accept"))
    assert "no head" in file.run("T", "a")._repr_html_()
    assert "<svg" not in file.run("Dyck", "l" * 101)._repr_html_()
    assert "guess: work = n*n + 3*n" in file.measure("Dyck")._repr_html_()


def test_measure_guesses_the_work_and_gives_inputs_that_match():
    found = as_json("measure", DYCK, "--matching", "r(lr)*")
    assert [row["input"] for row in found["rows"]] == ["r" + "lr" * count for count in range(6)]
    assert found["guess"] == {"polynomial": "n*n + 3*n", "first": 1, "last": 11, "figure": "work"}


@pytest.mark.parametrize(
    ("options", "name"), [((), "Dyck_2"), (("--to", "classical", "--name", "Flat"), "Flat")]
)
def test_a_conversion_can_be_appended_to_its_file(options, name):
    printed = command("convert", DYCK, "--length", 2, *options).stdout
    assert printed.startswith("# This machine agrees with the transformer Dyck on inputs of length 2 only.")
    file = cka.loads(DYCK + printed)
    assert [text for text in ("ll", "lr", "rl", "rr") if file.run(name, text)] == ["lr"]


@pytest.mark.parametrize(
    "opening",
    [
        "transformer T_1 {\nx' = 1",
        "transformer T_{1} { # doubles\nx_{0} = 1",
        "transformer T_1 # doubles\n{ for k in 0..1 { x_{k} = 1 }",
    ],
)
def test_lines_that_look_like_morphett_rules_are_read_as_a_block(opening):
    lines = "".join(f"{name} = i * 2\n" for name in "abcdef")
    assert as_json("run", f"{opening}\n{lines}output: w[i] }}", "--input", "01")["output"] == "01"
