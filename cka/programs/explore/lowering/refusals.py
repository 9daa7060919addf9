"""The error for a program that cannot be lowered."""

from collections.abc import Iterator
from contextlib import contextmanager

from cka.core.errors import InputError
from cka.programs.model.claims import WrittenProgram


class Refusal(Exception):
    """Its text is a sentence about the program, without the subject."""


@contextmanager
def refused_at(written: WrittenProgram) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise InputError(f"`{written.name}` {refusal}", *written.place) from None
