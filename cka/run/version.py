"""What a verdict depends on besides the claim: the code, and the libraries that it relies on."""

from functools import cache
from hashlib import sha256
from pathlib import Path

import cka
import cka_encodings

# PyYAML is here because the verdicts of a whole file are kept under the text of the machines that it imports.
_LIBRARIES = ("z3-solver", "islpy", "oxidd", "numba", "llvmlite", "PyYAML")


@cache
def code_version() -> str:
    """The release, and a digest of the source, so that two builds of one release still differ."""
    digest = sha256()
    for package in (cka, cka_encodings):
        root = Path(package.__file__ or "").parent
        for path in sorted(root.rglob("*.py"), key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n") + b"\0")
    return f"{cka.__version__}+{digest.hexdigest()[:16]}"


def versions() -> str:
    return f"{code_version()} {_library_versions()}"


def _library_versions() -> str:
    from importlib.metadata import distributions

    return " ".join(f"{name} {found.version}" for name in _LIBRARIES for found in distributions(name=name))
