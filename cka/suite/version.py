"""What a verdict depends on besides the claim: the code, and the solvers."""

from functools import cache
from hashlib import sha256
from pathlib import Path

import cka
import cka_encodings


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
    return f"{code_version()} {solver_versions()}"


def solver_versions() -> str:
    from importlib.metadata import distributions

    return " ".join(
        f"{name} {found.version}" for name in ("z3-solver", "islpy") for found in distributions(name=name)
    )
