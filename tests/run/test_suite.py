import json
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree

import pytest

from cka.core.claims import Options
from cka.run.cache import Cache
from cka.run.checker import Checker
from cka.run.runner import check_paths
from support import cli

FILES = {
    "lib.cka": "let job = a.b\ntheorem lemma: x + 0 = x by A7\ntheorem other: x.1 = x",
    "main.cka": """import "lib.cka"
        theorem cites: c + 0 = c by lemma
        theorem expands: job <= a || b
        theorem wrong: a = b
        theorem alone: a* <= a<*>""",
}
VERDICTS = ["proved"] * 4 + ["refuted", "proved"]


@pytest.fixture(autouse=True)
def _files():
    for name, text in FILES.items():
        Path(name).write_text(text)


def run(**options):
    with closing(Cache(Path("cache"))) as cache:
        return check_paths([Path(".")], Checker(Options(**options), 2, cache)).results


def rechecked(**options):
    return [result.name for result in run(**options) if not result.cached]


@pytest.mark.parametrize(
    ("file", "old", "new", "expected"),
    [
        ("lib.cka", "by A7", "by simp", ["lemma", "cites"]),
        ("lib.cka", "a.b", "b.a", ["expands"]),
        ("lib.cka", "let", "# a comment\nlet", []),
        ("main.cka", "a = b", "a = c", ["wrong"]),
    ],
)
def test_an_edit_rechecks_exactly_what_rests_on_it(file, old, new, expected):
    assert len(rechecked()) == 6
    assert rechecked() == []
    Path(file).write_text(FILES[file].replace(old, new))
    assert rechecked() == expected


def test_a_broken_lemma_is_not_hidden_by_the_cache():
    run()
    Path("lib.cka").write_text(FILES["lib.cka"].replace("by A7", "by sorry"))
    for _ in range(2):
        assert [(result.verdict, result.cached) for result in run()[:3:2]] == [("unknown", False)] * 2


def test_options_are_part_of_the_key():
    run()
    assert len(rechecked(engine="native")) == 6


def in_database(statement):
    with closing(sqlite3.connect("cache/answers.sqlite")) as database, database:
        database.execute(statement)


def cut_in_half():
    data = Path("cache/answers.sqlite").read_bytes()
    Path("cache/answers.sqlite").write_bytes(data[: len(data) // 2 + 7])


@pytest.mark.parametrize(
    "damage",
    [
        lambda: Path("cache/answers.sqlite").write_text("not a database"),
        cut_in_half,
        lambda: in_database("UPDATE answers SET value = replace(value, 'refuted', 'proved')"),
        lambda: in_database("UPDATE answers SET (value, seal) = (SELECT value, seal FROM answers LIMIT 1)"),
        lambda: in_database("UPDATE answers SET value = 7"),
        lambda: in_database("ALTER TABLE answers RENAME COLUMN seal TO other"),
    ],
)
def test_a_damaged_cache_changes_no_verdict_and_heals(damage):
    run()
    damage()
    assert [result.verdict for result in run()] == VERDICTS
    assert rechecked() == []


def test_a_cache_that_cannot_be_written_is_done_without():
    Path("cache").write_text("a file, not a folder")
    assert [result.verdict for result in run()] == VERDICTS


def test_a_writer_that_is_killed_midway_or_holds_the_lock_changes_no_verdict():
    run()
    script = "import sqlite3; d = sqlite3.connect('cache/answers.sqlite'); d.execute('DELETE FROM answers'); input('\\n')"
    with subprocess.Popen(
        [sys.executable, "-u", "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as writer:
        writer.stdout.readline()
        assert [result.verdict for result in run()] == VERDICTS
        writer.kill()
    assert [result.verdict for result in run()] == VERDICTS


def test_runs_at_once_agree():
    command = [sys.executable, "-m", "cka", "check", ".", "--json"]
    for process in [subprocess.Popen(command, stdout=subprocess.PIPE) for _ in range(3)]:
        assert [result["verdict"] for result in json.loads(process.communicate()[0])["results"]] == VERDICTS


def test_failures_come_last_with_a_command_that_reruns_them():
    lines = cli("check", ".", "--no-cache", "--strict").stdout.splitlines()
    assert lines[-3:] == [
        "  rerun: cka check main.cka -k wrong --strict",
        "",
        "5 passed, 1 failed, 0 unknown",
    ]
    assert not Path(".cka_cache").exists()
    assert cli(*lines[-3].split()[2:]).stdout.endswith("0 passed, 1 failed, 0 unknown\n")
    assert cli("check", ".", "-k", "nothing").returncode == 2


def test_junit():
    shutil.copy("main.cka", "a&\x01.cka")
    Path("bad.cka").write_text("theorem <")
    cli("check", ".", "--junit", "out.xml")
    root = ElementTree.parse("out.xml").getroot()
    assert [root.get(key) for key in ("tests", "failures", "errors")] == ["11", "2", "1"]
    assert "the left side has the pomset a" in root.find("testsuite/testcase[@name='wrong']/failure").text


# What Jenkins' junit-10.xsd allows of the elements that we use: required attributes, other ones, and children.
SCHEMA = {
    "testsuites": ("", "name time tests failures errors", "testsuite"),
    "testsuite": ("name tests failures errors", "time skipped file", "testcase"),
    "testcase": ("name", "time classname", "failure error system-out"),
    "failure": ("", "type message", ""),
    "error": ("", "type message", ""),
    "system-out": ("", "", ""),
}


def test_junit_keeps_to_the_schema_and_has_no_dot_in_a_class_name():
    Path("v1.2").mkdir()
    Path("v1.2/a.b.cka").write_text("theorem warned: a + 0 = a by A7, A3  theorem open: a = a by sorry")
    cli("check", ".", "--junit", "out.xml")
    root = ElementTree.parse("out.xml").getroot()
    assert {element.tag for element in root.iter()} == set(SCHEMA)
    for element in root.iter():
        required, optional, children = (set(words.split()) for words in SCHEMA[element.tag])
        assert required <= set(element.attrib) <= required | optional
        assert {child.tag for child in element} <= children
        assert re.fullmatch(r"\d+\.\d{3}", element.get("time", "0.000"))
    case = root.find("testsuite[@file='v1.2/a.b.cka']/testcase[@name='open']")
    assert (case.get("classname"), case.find("error").text.split()[0]) == ("v1_2/a_b_cka", "v1.2/a.b.cka:1")


def test_a_read_only_output_is_not_replaced():
    Path("out.xml").write_text("mine")
    Path("out.xml").chmod(0o444)
    run = cli("check", "lib.cka", "--junit", "out.xml")
    assert (run.returncode, "it is read-only" in run.stderr, Path("out.xml").read_text()) == (2, True, "mine")


def test_the_plugin_loads_in_a_pytest_that_has_none_of_the_newer_names():
    script = """if True:
        import inspect, sys, types
        sys.modules["pytest"] = types.SimpleNamespace(File=object, Item=object)
        from cka.pytest_plugin import pytest_collect_file as hook
        print(*inspect.signature(hook).parameters, hook("main.cka", None))"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "path parent None\n"


def test_pytest_collects_one_test_for_each_claim():
    output = subprocess.run(
        [sys.executable, "-m", "pytest", "-q"], capture_output=True, text=True, check=False
    ).stdout
    assert "FAILED main.cka::wrong" in output
    assert "1 failed, 5 passed" in output
