"""The decorator that has numba compile a function, and keep its machine code in the user's cache folder."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import TypeVar, cast

import numba
from llvmlite import binding as llvm

from cka_encodings.cache_folder import private_folder

F = TypeVar("F", bound=Callable[..., object])


def jit(function: F) -> F:
    """The code is renewed when the function's own file changes, so it should call no other file's functions.

    numba writes its index before the code, and numbers the files of code as it meets them. So that one worker never
    takes another's file for its own, each version has a folder, and the function should have only one signature.
    """
    enable_compiling()
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    if folder := private_folder("compiled"):
        source = Path(inspect.getfile(function)).read_bytes()
        version = f"{numba.__version__}{llvm.get_host_cpu_name()}{llvm.get_host_cpu_features().flatten()}"
        kept_in = folder / sha256(source + version.encode()).hexdigest()[:16]
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(kept_in)
        # If it cannot write there, numba picks another folder, or else raises RuntimeError.
        try:
            with suppress(RuntimeError):
                cached = numba.njit(cache=True, **options)(function)
                if Path(cached.stats.cache_path).is_relative_to(kept_in):
                    return cast(F, cached)
        finally:
            numba.config.CACHE_DIR = usual
    return cast(F, numba.njit(**options)(function))


def enable_compiling() -> None:
    """The user may have set NUMBA_DISABLE_JIT to debug another program, and our loops cannot run as plain Python."""
    numba.config.DISABLE_JIT = False
