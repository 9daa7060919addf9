"""Searches a `System` in machine code. Importing this package loads neither LLVM nor numba; its modules do."""


class TooWide(Exception):
    """The system has numbers too large for machine code. The message says which."""
