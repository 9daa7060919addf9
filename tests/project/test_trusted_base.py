"""The trusted base is whatever the judge imports, and the manual lists exactly that."""

import ast
import re

from support import ROOT

ENTRY = "cka.algebra.judge.verdicts"


def file_of(module):
    path = ROOT.joinpath(*module.split("."))
    return next((each for each in (path / "__init__.py", path.with_suffix(".py")) if each.is_file()), None)


def imported(tree):
    """At any depth, even inside a function, but not for type checking alone."""
    for child in ast.iter_child_nodes(tree):
        if isinstance(child, ast.Import):
            yield from (each.name for each in child.names)
        elif isinstance(child, ast.ImportFrom):
            assert not child.level
            yield from (f"{child.module}.{each.name}" for each in child.names)
        elif not (isinstance(child, ast.If) and ast.unparse(child.test) == "TYPE_CHECKING"):
            yield from imported(child)


def trusted_files():
    """The text of each, by its path. Importing a module runs the `__init__` of every package above it."""
    texts, pending = {}, [ENTRY]
    while pending:
        parts = pending.pop().split(".")
        for count in range(1, len(parts) + 1):
            if (file := file_of(".".join(parts[:count]))) and file not in texts:
                texts[file] = file.read_text(encoding="utf-8")
                pending += imported(ast.parse(texts[file]))
    return texts


def test_the_trusted_base_is_small():
    assert sum(text.count("\n") for text in trusted_files().values()) <= 2300


def test_the_manual_lists_the_trusted_base():
    manual = (ROOT / "docs" / "trust.md").read_text(encoding="utf-8")
    table = manual.partition("| trusted for | files |")[2].partition("\n\n")[0]
    found = {each.relative_to(ROOT / "cka").as_posix() for each in trusted_files() if each.stem != "__init__"}
    assert set(re.findall(r"`([\w/]+\.py)`", table)) == found
