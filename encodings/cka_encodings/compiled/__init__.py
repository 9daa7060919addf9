"""Searches a `System` in machine code. Importing this package loads neither LLVM nor numba; its modules do."""


class TooWide(Exception):
    """The system is past a limit of the code generator, most often 64 bits for a number. The message says which."""
