import random
from pathlib import Path

import pytest

import cka
from cka.run.loader import Loader
from support import CASES, ROOT, mutated

TEXT = 'import "lib.cka"\n# é\ntheorem t:\n  é + 0 = é\n  by unit\n'


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        b"\xfe\xff" + TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("  ", "\t").replace(" ", "\xa0").encode(),
        TEXT.replace('"lib.cka"', "“lib.cka”").encode(),
        TEXT.replace("é", "e\u0301", 2).encode(),
    ],
)
def test_ways_of_saving_a_file_read_the_same(check, data):
    (result,) = check(data, {"lib.cka": "theorem unit: x + 0 = x by A7"}).results
    assert (result.verdict, result.line, result.claim) == ("proved", 3, "é + 0 = é")


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (TEXT.encode("latin-1"), "save the file as UTF-8"),
        (TEXT.replace("é", "e").encode("utf-16-le"), "zero byte"),
        (b" " * (20 * 2**20 + 1), "limit of 20 MB"),
    ],
    ids=["latin-1", "utf-16 without a mark", "large"],
)
def test_files_that_are_refused(check, data, said):
    assert said in check(data).errors[0].message


def test_too_many_subterms_are_refused(check, monkeypatch):
    monkeypatch.setattr("cka.language.elaboration.terms.substitutions.MAX_SUBTERMS", 1000)
    lets = "".join(f"let t{n + 1} = t{n}[a := a.b] + t{n}[a := a.c]\n" for n in range(40))
    assert "distinct subterms" in check(f"let t0 = a\n{lets}theorem t: t40 = a").errors[0].message


NAMES = [f"a{n}" for n in range(20_000)]
DEEP = "(a || b." * 999 + "c" + ")*" * 999


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (f"{' + '.join(NAMES)} <= {' + '.join(reversed(NAMES))} + b", "proved"),
        (f"{' + '.join(NAMES)} + 0 = {' + '.join(NAMES)} by A7", "proved"),
        (f"{'.'.join(NAMES)} <= {'.'.join(NAMES[:-1])}.b", "refuted"),
        (f"{'.'.join(NAMES)}.1 = {'.'.join(NAMES)} by simp", "proved"),
        (f"{DEEP} <= {DEEP.replace('c', 'c.1')} by A10", "proved"),
        (f"{DEEP} <= a", "refuted"),
        ("a" + "*" * 20_000 + " = a*", "proved"),
    ],
    ids=range(7),
)
def test_wide_and_deep_terms(claim, verdict):
    assert cka.prove(claim).verdict == verdict


def test_long_chains_of_imports_and_definitions(check):
    files = {f"f{n}.cka": f'import "f{n + 1}.cka" let t{n} = t{n + 1}.t{n + 1}' for n in range(1100)}
    assert not check('import "f0.cka" theorem t: a = a', files | {"f1100.cka": ""}).errors


SAMPLES = [
    CASES / "systems.cka",
    CASES / "derivations.cka",
    *sorted((ROOT / "proofs" / "machines").glob("*.cka")),
]


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_any_bytes_give_a_result_or_an_input_error(sample):
    choose, data = random.Random(1), sample.read_bytes()
    pieces = [*data.split(), *(char.encode() for char in '"\\[]{}()<>*^?,:')]
    refused = 0
    tries = 15 if b" for " in data else 120  # families are slow to expand
    for _ in range(tries):
        Path("fuzz.cka").write_bytes(mutated(choose, data, pieces))
        try:
            Loader().load(Path("fuzz.cka"))
        except cka.InputError as error:
            assert error.line is not None
            refused += 1
    assert 0 < refused < tries
