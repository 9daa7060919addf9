import gc
import importlib
import pkgutil
from contextlib import chdir

import pytest
from hypothesis import HealthCheck, settings

import cka
import cka_encodings
from cka.core.claims import Options
from cka.run.checker import Checker
from cka.run.runner import check_paths

# Hypothesis draws on the constants of the source that is loaded. With all of it loaded, the examples of a test
# do not depend on which tests ran before it.
for package in (cka, cka_encodings):
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        importlib.import_module(module.name)

# As in the command: terms are many and have no cycles, so frequent collections only cost time.
gc.freeze()
gc.set_threshold(200_000, 20, 100)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("long", settings.get_profile("seeded"), derandomize=False, max_examples=3000)
settings.load_profile("seeded")
collect_ignore = ["cases"]  # our own plugin would collect them, and many must fail


@pytest.fixture(autouse=True, scope="module")
def _shared_fixtures_in_scratch_folder(tmp_path_factory):
    """They are set up before the fixture below, and must not write into the checkout either."""
    with chdir(tmp_path_factory.mktemp("module")):
        yield


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def check(tmp_path):
    """Check a proof file's text, beside any other files given by name."""

    def run(text, files=None, **options):
        for name, content in {"main.cka": text, **(files or {})}.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return check_paths([tmp_path / "main.cka"], Checker(Options(**options)))

    return run
