"""Runs the Node.js side of the tests of the VS Code extension."""

import json
import os
import shutil
import subprocess

import pytest

from support import ROOT

EXTENSION = ROOT / "editors" / "vscode"


def need_node():
    missing = pytest.fail if os.environ.get("CKA_REQUIRE_NODE") else pytest.skip
    if not (shutil.which("node") and shutil.which("npm")):
        missing("node and npm are not installed; the VS Code extension needs Node.js 20 or later")
    if not (EXTENSION / "node_modules" / ".installed").exists():
        missing("the VS Code extension's packages are not installed; run `make vscode`")


def node(*args, given=None):
    """What a script prints, as JSON. The deadline only keeps a failure from hanging."""
    need_node()
    command = ["node", *map(str, args)]
    run = subprocess.run(command, input=json.dumps(given), capture_output=True, encoding="utf-8", timeout=300)
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout)
