"""A proof checker, prover and bounded model checker for Concurrent Kleene Algebra.

The names in `__all__` are the whole public API. They load on first use, so that a worker process,
which needs no parser, starts quickly.
"""

TYPE_CHECKING = False  # importing `typing` would take milliseconds, in which Ctrl-C prints a traceback

if TYPE_CHECKING:
    from typing import Any

    from cka.api import (
        ONE,
        ZERO,
        Claim,
        InputError,
        Pomset,
        Report,
        Result,
        Term,
        actions,
        check,
        equal,
        load,
        loads,
        parse,
        prove,
        verify,
    )  # fmt: skip

__version__ = "0.1.0"
__all__ = [
    "ONE", "ZERO", "Claim", "InputError", "Pomset", "Report", "Result", "Term", "actions", "check", "equal", "load",
    "loads", "parse", "prove", "verify",
]  # fmt: skip


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'cka' has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module("cka.api"), name)


def __dir__() -> list[str]:
    return [*__all__, *(name for name in globals() if name.startswith("__"))]


def load_ipython_extension(shell: "Any") -> None:
    """What `%load_ext cka` calls."""
    from importlib import import_module

    import_module("cka.notebook.magics").register(shell)
