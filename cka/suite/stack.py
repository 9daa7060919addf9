"""Searches recurse along terms, which can be far deeper than Python's default stack allows."""

import sys
import threading
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")
_STACK_BYTES = (255 if sys.platform == "win32" else 1024) * 2**20


def on_deep_stack(function: Callable[[], T]) -> T:
    """Run the function in a thread with a large stack. This raises the process's recursion limit."""
    results: list[T] = []
    errors: list[BaseException] = []

    def run() -> None:
        try:
            results.append(function())
        except BaseException as error:
            errors.append(error)

    sys.setrecursionlimit(1_000_000)
    usual = threading.stack_size(_STACK_BYTES)
    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    threading.stack_size(usual)
    thread.join()
    if errors:
        raise errors[0]
    return results[0]
