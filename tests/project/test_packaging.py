"""Installs the project outside the checkout, and uses it there.

Nothing is downloaded. The fresh environment gets links to the dependencies that the installed project declares, and to
theirs, and to nothing else that is installed here.
"""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import threading
import venv
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from support import ROOT

# Where each folder of the checkout is installed.
FOLDERS = {"cka": "cka", "encodings/cka_encodings": "cka_encodings", "proofs/std": "cka/std"}
# These come with an extra, or with the program that loads cka as a plugin.
OPTIONAL = {"dask", "distributed", "pygraphviz", "pytest", "IPython"}
HANG_SECONDS = 300
CLEAN = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}


def run(*command, cwd=None, **variables):
    done = subprocess.run(command, cwd=cwd, env=CLEAN | variables, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def link(requirements, site):
    """Make these requirements, and what they require, importable from the folder."""
    waiting, seen = [(text, "") for text in requirements], set()
    while waiting:
        text, extra = wanted = waiting.pop()
        requirement = Requirement(text)
        if wanted in seen or (requirement.marker and not requirement.marker.evaluate({"extra": extra})):
            continue
        seen.add(wanted)
        found = metadata.distribution(requirement.name)
        assert requirement.specifier.contains(found.version, prereleases=True), text
        for top in {file.parts[0] for file in found.files} - {"..", "__pycache__"}:
            if not (site / top).exists():
                (site / top).symlink_to(found.locate_file(top))
        waiting += [(each, extra) for each in found.requires or [] for extra in ("", *requirement.extras)]


def wheel(folder):
    """What to give pip, and the files of the checkout that it is made from."""
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=ROOT)
    files = [path for name in FOLDERS for path in (ROOT / name).rglob("*") if path.is_file()]
    names = [path.relative_to(ROOT).as_posix() for path in files]
    return next(folder.glob("*.whl")), [name for name in names if not re.search(r"/(\.|__pycache__)", name)]


def git_url(_):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("this tree is not a git checkout, or git is not installed")
    head = run("git", "rev-parse", "HEAD", cwd=ROOT).strip()
    names = run("git", "ls-tree", "-rz", "--name-only", head, *FOLDERS, cwd=ROOT).split("\0")[:-1]
    return f"git+{ROOT.as_uri()}@{head}", names


def install(source, home):
    """Give the new environment's folder of packages."""
    venv.create(home, symlinks=True)
    (builder := home.with_name("builder")).mkdir()
    link(["hatchling"], builder)
    pip = [sys.executable, "-m", "pip", "--python", home / "bin" / "python", "install"]
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir", "--no-compile"]
    run(*pip, *offline, source, PYTHONPATH=str(builder))
    return Path(sysconfig.get_path("purelib", "venv", {"base": home}))


def imported(site):
    """The top-level modules that the project imports anywhere, even in a function that no test calls."""
    names = set()
    for path in (path for folder in FOLDERS.values() for path in (site / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                names.add(node.module)
    return {name.partition(".")[0] for name in names} - sys.stdlib_module_names


def send(server, **message):
    body = json.dumps({"jsonrpc": "2.0", **message}).encode()
    server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
    server.stdin.flush()


def ask(server, method, **message):
    send(server, id=method, method=method, **message)
    while True:
        headers = b""
        while (line := server.stdout.readline()) != b"\r\n":
            assert line, f"the server ended before it answered {method}"
            headers += line
        reply = json.loads(server.stdout.read(int(re.search(rb"(?i)content-length: *(\d+)", headers)[1])))
        if reply.get("id") == method:
            assert "error" not in reply, reply
            return reply["result"]


def greet_the_language_server(command):
    with subprocess.Popen(
        [command, "lsp"], env=CLEAN, stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as server:
        (watchdog := threading.Timer(HANG_SECONDS, server.kill)).start()
        try:
            answer = ask(
                server, "initialize", params={"processId": None, "rootUri": None, "capabilities": {}}
            )
            assert answer["capabilities"]["hoverProvider"]
            send(server, method="initialized", params={})
            assert ask(server, "shutdown") is None
            send(server, method="exit")
            assert server.wait() == 0
        finally:
            watchdog.cancel()
            server.kill()


def first_python_example():
    text = (ROOT / "docs" / "python.md").read_text("utf-8")
    return re.search(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL)[1]


@pytest.mark.parametrize("make", [wheel, git_url])
def test_an_installed_copy_works(make, tmp_path):
    source, files = make(tmp_path)
    site = install(source, home := tmp_path / "environment")
    python, command = home / "bin" / "python", home / "bin" / "cka"
    for folder, place in FOLDERS.items():
        inside = [Path(name).relative_to(folder) for name in files if Path(name).is_relative_to(folder)]
        assert inside and [name for name in inside if not (site / place / name).exists()] == []
    assert {path.name for path in site.iterdir() if path.suffix != ".dist-info"} == {"cka", "cka_encodings"}

    (project,) = metadata.distributions(name="cka", path=[str(site)])
    assert "Typing :: Typed" in project.metadata.get_all("Classifier")
    link(project.requires, site)
    assert Path(run(python, "-c", "import cka; print(cka.__file__)")).is_relative_to(site)
    declared = {Requirement(text).name for text in project.requires if "extra ==" not in text}
    script = (
        "import importlib.util, sys; print(*(m for m in sys.argv[1:] if not importlib.util.find_spec(m)))"
    )
    assert run(python, "-c", script, *sorted(imported(site) - OPTIONAL - declared)).split() == []

    Path("user.cka").write_text('import "std:star"  theorem t: a*.a* = a* by star_then_star')
    assert "t: proved (kernel)" in run(command, "check", "user.cka")
    shutil.copytree(ROOT / "proofs", "proofs")
    Path("example.py").write_text(first_python_example(), encoding="utf-8")
    run(python, "example.py")
    greet_the_language_server(command)
