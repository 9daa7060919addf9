"""A proof checker, prover and bounded model checker for Concurrent Kleene Algebra.

The names in `__all__` are the whole public API. They load on first use, so that a worker process,
which needs no parser, starts quickly.
"""

TYPE_CHECKING = False  # importing `typing` would take milliseconds, in which Ctrl-C prints a traceback

if TYPE_CHECKING:
    from cka.api import InputError, Pomset, Report, Result, Term, check, load, parse, prove

__version__ = "0.1.0"
__all__ = ["InputError", "Pomset", "Report", "Result", "Term", "check", "load", "parse", "prove"]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'cka' has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module("cka.api"), name)
