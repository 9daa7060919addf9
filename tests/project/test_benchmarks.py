"""The benchmarks take too long to run here, so this finds those that a change of names has broken."""

import ast
import importlib
import runpy

import pytest

from support import ROOT

FOLDER = ROOT / "benchmarks"


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.py")), ids=lambda path: path.stem)
def test_each_name_that_a_benchmark_imports_exists(path, monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    names = runpy.run_path(str(path))
    if path.stem.startswith("bench_"):
        assert callable(names["main"]) and names["__doc__"]
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("cka"):  # in functions too
            module = importlib.import_module(node.module)
            assert [each.name for each in node.names if not hasattr(module, each.name)] == []
