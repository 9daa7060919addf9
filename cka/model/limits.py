"""The limits on terms that the manual states. Input beyond them is refused."""

MAX_POWER = 100_000
MAX_SUBTERMS = 2_000_000
