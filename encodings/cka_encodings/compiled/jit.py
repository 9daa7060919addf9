"""The decorator that has numba compile a function, and keep its machine code in the user's cache folder."""

import inspect
import pickle
import sys
from collections.abc import Callable
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import compiler, serialize

from cka_encodings.cache_folder import keep, kept, private_folder

F = TypeVar("F", bound=Callable[..., object])


def jit(function: F) -> F:
    """The code is renewed when the function's own file changes, so it should call no other file's functions."""
    enable_compiling()
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    if folder := private_folder("compiled"):
        compiled._cache = _Cache(folder, function)
    return cast(F, compiled)


class _Cache:
    """In place of numba's own, which would run a damaged file, and fails on a full disk."""

    def __init__(self, folder: Path, function: Callable[..., object]) -> None:
        self.cache_path, self._name = folder, function.__name__
        self._source = Path(inspect.getfile(function)).read_bytes()

    def load_overload(self, signature: object, context: Any) -> Any:
        context.refresh()
        content = kept(self._path(signature, context.codegen()))
        return None if content is None else compiler.CompileResult._rebuild(context, *pickle.loads(content))

    def save_overload(self, signature: object, result: Any) -> None:
        if not result.library.has_dynamic_globals:  # addresses, which hold only in this process
            keep(self._path(signature, result.codegen), serialize.dumps(result._reduce()))

    def _path(self, signature: object, codegen: Any) -> Path:
        processor = codegen.magic_tuple()
        version = sha256(self._source + f"{signature}{processor}{numba.__version__}{sys.version}".encode())
        return self.cache_path / f"{self._name}-{version.hexdigest()[:16]}.bin"


def enable_compiling() -> None:
    """The user may have set NUMBA_DISABLE_JIT to debug another program, and our loops cannot run as plain Python."""
    numba.config.DISABLE_JIT = False
