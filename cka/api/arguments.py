"""Checks on what callers pass: a wrong type is a `TypeError`, and a wrong value an `InputError`."""

import os
from collections.abc import Iterable
from numbers import Integral, Real
from pathlib import Path
from typing import get_args

from cka.core.claims import Engine, Options
from cka.core.errors import InputError
from cka.core.limits import MAX_MEASURED_LENGTH, MAX_MEASURED_ROWS
from cka.core.names import is_name, listed_names


def wrong_type(name: str, wanted: str, value: object, fix: str = "") -> TypeError:
    return TypeError(f"{name} must be {wanted}, not {type(value).__name__}{fix}")


def text(value: object, name: str) -> str:
    if not isinstance(value, str):
        raise wrong_type(name, "a str", value)
    return value


def flag(value: object, name: str) -> bool:
    if not isinstance(value, int):
        raise wrong_type(name, "True or False", value)
    return bool(value)


def path(value: object) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise wrong_type("a path", "a str or a Path", value)
    return Path(value)


def limit(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise wrong_type(name, "a number", value)
    if not float(value) > 0:
        raise InputError(f"{name} must be above 0")
    return float(value)


def count(value: object, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise wrong_type(name, "a whole number", value)
    if int(value) < 0:
        raise InputError(f"{name} must be at least 0")
    return int(value)


def lengths(value: object) -> range:
    """From a range, or from one length."""
    if isinstance(value, Integral):
        value = range(length := count(value, "lengths"), length + 1)
    if not isinstance(value, range):
        raise wrong_type(
            "lengths", "a range or a whole number", value, "; `range(13)` is the lengths 0 to 12"
        )
    if not value or value.start < 0 or value.step != 1:
        raise InputError("lengths must count up by 1 from 0 or more, and not be empty, as `range(13)` does")
    if value[-1] > MAX_MEASURED_LENGTH or len(value) > MAX_MEASURED_ROWS:
        raise InputError(
            f"give at most {MAX_MEASURED_ROWS:,} lengths, and none above {MAX_MEASURED_LENGTH:,}"
        )
    return value


def items(value: object, name: str) -> list[object]:
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        raise wrong_type(name, "a list", value)
    return list(value)


def names(value: object, of: str) -> list[str]:
    """From one text with commas or spaces, or from several."""
    texts = [value] if isinstance(value, str) else items(value, "the names")
    found = listed_names(text(each, f"the name of {of}") for each in texts)
    for name in found:
        if not is_name(name):
            fix = "a name is a letter or `_`, then letters, digits, `_` or `'`, and is no reserved word"
            raise InputError(f"`{name}` cannot be the name of {of}; {fix}")
    return found


def options(
    timeout: object, memory: object, certified: object, engine: Engine = "auto", proof: object = False
) -> Options:
    if text(engine, "engine") not in get_args(Engine):
        raise InputError(f"there is no engine `{engine}`; the engines are {', '.join(get_args(Engine))}")
    limits, documented = (limit(timeout, "timeout"), limit(memory, "memory")), flag(proof, "proof")
    return Options(*limits, flag(certified, "certified"), engine, proof=documented, certificate=documented)
