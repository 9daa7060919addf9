"""A found proof as a file that `cka check` reads."""

from pathlib import Path

from cka.algebra.model.claims import needs_its_file
from cka.core.claims import Task
from cka.core.names import quote


def proof_file(proof: str, task: Task, loaded: Path | None) -> str:
    """The proof, after an import of the loaded file if it needs that."""
    if not (proof and loaded and needs_its_file(task)):
        return proof
    target = loaded.resolve() if loaded.exists() else loaded  # or it is `std:NAME`
    return f"import {quote(target.as_posix())}\n{proof}"
