"""Reads a text without a file, and checks where its error is."""

from cka.api.proof_files import TextFiles
from cka.language.source import Source
from cka.run.loader import Loader


def read(text):
    files = TextFiles(Source(text))
    return Loader(files).read(files.path)


def error_at_the_mark(text):
    """The message of the only error, which must be at the `‸`."""
    (error,) = read(text.replace("‸", "")).errors
    lines = text.partition("‸")[0].split("\n")
    assert (error.line, error.column) == (len(lines), len(lines[-1]) + 1), error.message
    return error.message
