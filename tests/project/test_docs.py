"""Runs every proof and command in the README and docs/, and follows their links.

A `cka` fence is a proof file that must pass, unless it begins `# file: NAME`; then it is saved for the
commands after it. A `console` fence has commands and their output, where `...` stands for any text.
"""

import re
import shlex
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import cka
from cka.cli import cka as group
from support import ROOT, cli, commands

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture(autouse=True)
def _proofs():
    shutil.copytree(ROOT / "proofs", "proofs")


def run_commands(text):
    for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
        command, _, saved = (
            command.partition(" > ") if re.search(r" > \S+\.cka$", command) else (command, "", "")
        )
        program, *args = shlex.split(command)
        assert program == "cka"
        run = commands.cli(*args)
        if saved:
            Path(saved).write_text(run.stdout)
            assert run.returncode == 0, command
            continue
        pattern = ".*".join(re.escape(part.strip()) for part in expected.split("..."))
        # Graphviz may comment on the machine's fonts.
        printed = re.sub(r"(?m)^Fontconfig .*\n", "", run.stdout + run.stderr)
        assert re.fullmatch(pattern, printed.strip(), re.DOTALL), printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_what_a_page_shows_is_true(page):
    text = page.read_text(encoding="utf-8")
    for kind, body in re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if kind == "console":
            run_commands(body)
        elif kind == "python":
            subprocess.run([sys.executable, "-c", body], check=True)
        elif kind == "cka":
            named = re.match(r"# file: (\S+)", body)
            path = Path(named[1] if named else "shown.cka")
            path.write_text(body, encoding="utf-8")
            assert cka.load(path) if named else cka.check(path, strict=True), body


def prose(page):
    """The page without its fences, in which `#` starts a comment and not a heading."""
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    """As GitHub makes them: lower case, hyphens for spaces, no punctuation, and a number on a repeat."""
    headings = re.findall(r"^#+ (.*)$", prose(page), re.MULTILINE)
    counts = Counter(re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings)
    return {f"{name}-{at}" if at else name for name, count in counts.items() for at in range(count)}


def broken_links(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield link


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_link_leads_somewhere(page):
    assert list(broken_links(page)) == []


def test_a_link_to_a_missing_page_or_heading_is_found():
    Path("other.md").write_text("# `<*>` and more (`x`)\n```cka\n# comment\n```\n## Twice\n## Twice\n")
    good = ["other.md", "other.md#-and-more-x", "other.md#twice-1", "#top"]
    bad = ["gone.md", "other.md#comment", "other.md#twice-2", "#twice"]
    Path("page.md").write_text("# Top\n" + " ".join(f"[text]({link})" for link in good + bad))
    assert list(broken_links(Path("page.md"))) == bad


@pytest.mark.parametrize("name", sorted(group.commands))
def test_the_example_in_each_help_works(name):
    examples = re.findall(r"^ +cka (.*)$", commands.cli(name, "--help").stdout, re.MULTILINE)
    assert examples
    for example in examples:
        assert cli(*shlex.split(example)).returncode == 0, example


def test_version_and_completion(monkeypatch):
    assert cli("--version").stdout == f"cka {cka.__version__}\n"
    for name, value in {"_CKA_COMPLETE": "bash_complete", "COMP_WORDS": "cka pr", "COMP_CWORD": "1"}.items():
        monkeypatch.setenv(name, value)
    assert cli().stdout == "plain,prove\n"
