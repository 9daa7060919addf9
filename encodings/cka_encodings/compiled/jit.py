"""The decorator that has numba compile a function, and keep its machine code in the user's cache folder."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., object])


def jit(function: F) -> F:
    """numba renews the code when the function's own file changes, so it should call no other file's."""
    return cast(F, numba.njit(nogil=True, error_model="numpy")(function))
