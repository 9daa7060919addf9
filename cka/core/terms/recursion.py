"""Recursion that takes none of Python's stack, for what `fold` cannot say.

A *rule* is a recursive function of one key, written as a generator: where it would call itself it yields
the key, and is sent the value. The calls in progress wait in a list, so only memory bounds their depth.
A helper that makes such calls is a generator too, and is called with `yield from`.

An exception ends all the calls at once, so a rule cannot catch one from a call that it yields.
"""

from collections.abc import Callable, Generator, Iterable, Iterator
from types import GeneratorType
from typing import Any, TypeAlias, TypeVar

K = TypeVar("K")
V = TypeVar("V")
T = TypeVar("T")
Asking: TypeAlias = Generator[K, V, T]  # yields keys, is sent their values, and returns a T
Walk: TypeAlias = Generator[K, V, V]
Nested: TypeAlias = Iterator[T | Iterator[Any]]  # of items, and of generators that are `Nested` too


def recurse(key: K, rule: Callable[[K], Walk[K, V]], memo: dict[K, V] | None = None) -> V:
    """The rule's value at the key. With a `memo`, the rule runs once for each key."""
    if memo is None:
        return answer(rule(key), rule)
    if key in memo:
        return memo[key]
    value = memo[key] = answer(rule(key), rule, memo)
    return value


def answer(asking: Asking[K, V, T], rule: Callable[[K], Walk[K, V]], memo: dict[K, V] | None = None) -> T:
    """What the generator returns, when the rule gives the value of each key that it yields."""
    running: Asking[K, Any, Any] = asking
    waiting: list[tuple[Asking[K, Any, Any], K]] = []
    value: Any = None
    while True:
        try:
            key = running.send(value)
        except StopIteration as finished:
            value = finished.value
            if not waiting:
                result: T = value
                return result
            running, key = waiting.pop()
            if memo is not None:
                memo[key] = value
        else:
            if memo is not None and key in memo:
                value = memo[key]
            else:
                waiting.append((running, key))
                running, value = rule(key), None


def values_of(keys: Iterable[K]) -> Asking[K, V, list[V]]:
    """Asks for each key in turn, since a comprehension cannot yield."""
    values = []
    for key in keys:
        value = yield key
        values.append(value)
    return values


def flattened(items: Nested[T]) -> Iterator[T]:
    """For a recursive stream, which yields a generator where it would `yield from` it."""
    stack: list[Iterator[Any]] = [items]
    while stack:
        for item in stack[-1]:
            if isinstance(item, GeneratorType):
                stack.append(item)
                break
            yield item
        else:
            stack.pop()
