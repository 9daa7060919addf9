"""The VS Code extension, packaged and then run from the package against a stub of the editor and of the server."""

import json
import os
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

import cka
from support import ROOT
from support.editor_support import EXTENSION, need_node, node

# It answers every request, and writes down its arguments and the methods that it is sent.
SERVER = """
import json, sys
if "--help" in sys.argv:
    open("probed", "w").close()
    sys.exit()
log = open("log", "a", buffering=1)
print(*sys.argv[1:], file=log)
while header := sys.stdin.buffer.readline():
    sys.stdin.buffer.readline()
    message = json.loads(sys.stdin.buffer.read(int(header.split()[1])))
    if "id" in message:
        print(message["method"], file=log)
        result = {"capabilities": {}} if message["method"] == "initialize" else None
        reply = json.dumps({"jsonrpc": "2.0", "id": message["id"], "result": result})
        print(f"Content-Length: {len(reply)}\\r\\n\\r\\n{reply}", end="", flush=True)
"""
SESSION = ["initialize", "shutdown"]


@pytest.fixture
def package(tmp_path):
    """The extension as it is installed, far from the packages that only its development needs."""
    need_node()
    command = ["npm", "run", "package", "--", "--out", tmp_path / "cka.vsix"]
    run = subprocess.run(command, cwd=EXTENSION, capture_output=True, text=True, stdin=subprocess.DEVNULL)
    assert run.returncode == 0, run.stdout + run.stderr
    with zipfile.ZipFile(tmp_path / "cka.vsix") as archive:
        archive.extractall(tmp_path)
    return tmp_path / "extension"


def program(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(f"#!{sys.executable} -IS\n{text}")
    Path(name).chmod(0o755)


def activate(package, **scenario):
    """The messages shown, and what the server wrote down."""
    program("my tools/cka", SERVER)
    messages = node(EXTENSION / "test" / "host.js", package, json.dumps(scenario))
    return messages, Path("log").read_text().splitlines() if Path("log").exists() else []


def check_contents(package):
    manifest = json.loads((package / "package.json").read_text("utf-8"))
    assert manifest["version"] == cka.__version__
    (language,), (grammar,) = manifest["contributes"]["languages"], manifest["contributes"]["grammars"]
    assert (package / language["configuration"]).exists()
    assert json.loads((package / grammar["path"]).read_text("utf-8")) == node(EXTENSION / "grammar.js")
    assert not {"vsce", "vscode-textmate", "host.js"} & {path.name for path in package.rglob("*")}
    restricted = manifest["capabilities"]["untrustedWorkspaces"]["restrictedConfigurations"]
    assert restricted == list(manifest["contributes"]["configuration"]["properties"])


def check_starting_and_restarting(package):
    steps = [
        ["cka.restart"],
        ["settings", {"path": "my tools/cka", "timeout": 2.5, "memory": 512}],
        ["settings"],
    ]
    assert activate(package, steps=steps) == (
        [],
        ["lsp --stdio", *SESSION] * 2 + ["lsp --timeout 2.5 --memory 512 --stdio", *SESSION],
    )


def check_trust(package):
    settings = {"path": "${workspaceFolder}/my tools/cka"}
    messages, log = activate(package, trusted=False, settings=settings, steps=[["cka.restart"]])
    assert (log, Path("probed").exists()) == ([], False)
    assert "trust" in messages[0]
    assert activate(package, trusted=False, settings=settings, steps=[["trust"]])[1] == [
        "lsp --stdio",
        *SESSION,
    ]


def check_messages(package):
    program("old/cka", "raise SystemExit(\"Error: No such command 'lsp'.\")")
    changes = [{"path": "old/cka"}, {"path": "cka", "timeout": 0}, {"timeout": None}]
    steps = [["settings", change] for change in changes]
    (absent, old, limit), log = activate(package, settings={"path": "no-such-cka"}, steps=steps)
    assert '"no-such-cka" was not found' in absent and "pip install" in absent and "cka.path" in absent
    assert "No such command 'lsp'" in old and "newer cka" in old
    assert "cka.timeout must be a number above 0" in limit
    assert log == ["lsp --stdio", *SESSION]


def test_the_packaged_extension(package, tmp_path, monkeypatch):
    """One test, so that parallel workers do not each spend seconds on packaging."""
    for check in (check_contents, check_starting_and_restarting, check_trust, check_messages):
        (folder := tmp_path / check.__name__).mkdir()
        monkeypatch.chdir(folder)
        monkeypatch.setenv("PATH", str(folder / "my tools"), prepend=os.pathsep)
        check(package)


def test_words_and_indentation():
    script = """
        const { wordPattern, indentationRules } = require(process.argv[1]);
        const lines = JSON.parse(require("fs").readFileSync(0, "utf8"));
        const matching = ({ pattern, flags }) => lines.filter((line) => new RegExp(pattern, flags).test(line));
        const words = lines[0].match(new RegExp(wordPattern.pattern, wordPattern.flags + "g"));
        console.log(JSON.stringify([words, ...Object.values(indentationRules).map(matching)]));
    """
    opening = [
        "proof",
        "theorem t: a = a proof # why",
        "  proof a",
        "machine M {",
        'automaton A { "#" -> b : (',
    ]
    closing = ["qed", "  qed # done", "}", "  ] S"]
    neither = [
        "x'.α’ + 名_2||𝑥′^10",
        "# proof",
        "a.proof'",
        "αproof",
        "proof a = a qed",
        "qed'",
        'import "proof"',
    ]
    found = node("-e", script, EXTENSION / "language-configuration.json", given=neither + opening + closing)
    assert found == [["x'", "α’", "名_2", "𝑥′", "10"], opening, closing]


def test_the_source_distribution_has_the_extension_without_its_packages(tmp_path):
    need_node()
    build = [sys.executable, "-m", "hatchling", "build", "-t", "sdist", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with tarfile.open(next(tmp_path.glob("*.tar.gz"))) as archive:
        names = archive.getnames()
    assert any(name.endswith("editors/vscode/extension.js") for name in names)
    assert not [name for name in names if "node_modules" in name or name.endswith(".vsix")]
