"""Whatever is done to a project's files, a run with the cache gives what a run without it gives."""

import os
import shutil
import tempfile
from contextlib import chdir, closing
from dataclasses import replace
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from cka.core.claims import Options
from cka.run.cache import Cache
from cka.run.checker import Checker
from cka.run.runner import check_paths

# What each file may say. Either folder has one of each.
TEXTS = {
    "defs.cka": ["let P = a", "let P = b", "let P = a  theorem fact: x.1 = x by A10", "let P ="],
    "twin.cka": ["let P = a", "let Q = a"],
    "middle.cka": ['import "defs.cka"', 'import "../other/defs.cka"', 'import "defs.cka" import "twin.cka"'],
    "main.cka": [
        'import "middle.cka"  theorem t: P = a',
        'import "middle.cka"  theorem t: c.1 = c by fact',
        'machine M = file "m.txt"  theorem t: M accepts',
    ],
    "m.txt": ["0 _ 1 r halt", "0 _ 1 r halt-reject", "0 _ 1 r halt\nnonsense"],
}
FILES = [Path(folder, name) for folder in ("lib", "other") for name in TEXTS]


def run(paths, cache=None):
    report = check_paths(paths, Checker(Options(), cache=cache))
    return [replace(each, cached=False, seconds=0) for each in report.results], list(map(str, report.errors))


def run_with_cache(paths):
    with closing(Cache(Path("cache"))) as cache:
        return run(paths, cache)


def make_project():
    for file in FILES:
        file.parent.mkdir(exist_ok=True)
        file.write_text(TEXTS[file.name][0])
    Path("link.cka").symlink_to("lib/main.cka")
    Path("folder").symlink_to("lib")


def link(name, target, absolute):
    name.unlink()
    name.symlink_to(target.absolute() if absolute else os.path.relpath(target, name.parent))


def change(random, number):
    file, folder = random.choice(FILES), random.choice(["lib", "other"])
    match random.choice(["edit", "edit", "edit", "copy", "move", "relink", "alias", "detach"]):
        case "edit":
            file.write_text(random.choice(TEXTS[file.name]))
        case "copy":
            os.chdir(shutil.copytree(".", f"../{number}", symlinks=True))
        case "move":
            os.chdir(Path.cwd().rename(f"../{number}"))
            for each in FILES:
                if not each.exists():
                    each.unlink()
                    each.write_text(TEXTS[each.name][0])
        case "relink":
            link(Path("link.cka"), Path(folder, "main.cka"), random.random() < 0.3)
            link(Path("folder"), Path(folder), random.random() < 0.3)
        case "alias":
            name, target = random.choice([("twin.cka", "lib/defs.cka"), ("middle.cka", "lib/middle.cka")])
            link(Path("other" if name == "middle.cka" else folder, name), Path(target), random.random() < 0.3)
        case "detach":
            text = file.read_text()
            file.unlink()
            file.write_text(text)


@settings(max_examples=40)
@given(st.randoms(use_true_random=True))
def test_the_cache_changes_no_result(random):
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        os.chdir(tempfile.mkdtemp(dir=folder))
        make_project()
        entries = ["link.cka", "lib/main.cka", "other/main.cka", "folder/main.cka", "lib/middle.cka"]
        ways = [[(name, random.random() < 0.25) for name in random.sample(entries, 2)] for _ in range(2)]
        for number in range(12):
            paths = [
                Path(name).absolute() if absolute else Path(name) for name, absolute in random.choice(ways)
            ]
            assert run_with_cache(paths) == run(paths)
            for part in range(random.randint(1, 2)):
                change(random, f"{number}_{part}")


def test_a_copy_of_a_project_sees_its_own_imports(monkeypatch):
    Path("first").mkdir()
    monkeypatch.chdir("first")
    make_project()
    run_with_cache([Path("link.cka")])
    run_with_cache([Path("lib/middle.cka").absolute(), Path("lib/main.cka")])
    monkeypatch.chdir(shutil.copytree(".", "../second", symlinks=True))
    Path("lib/defs.cka").write_text("let P = b")
    for name in ("link.cka", "lib/main.cka"):
        assert [result.verdict for result in run_with_cache([Path(name)])[0]] == ["refuted"]


def test_a_moved_project_is_not_parsed_again(monkeypatch):
    Path("first").mkdir()
    monkeypatch.chdir("first")
    make_project()
    before = run_with_cache([Path("lib/main.cka")])
    monkeypatch.chdir(Path.cwd().rename("../second"))
    monkeypatch.delattr("cka.run.loader.Loader.read")
    assert run_with_cache([Path("lib/main.cka")]) == before
