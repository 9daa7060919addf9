"""The limits on terms that the manual states. Input beyond them is refused."""

MAX_POWER = 100_000
MAX_SUBTERMS = 2_000_000
RUN_STEPS = 1_000_000  # where `cka run` stops, unless it is told otherwise
