"""The limits on terms that the manual states. Input beyond them is refused."""

from cka.kernel.terms.overloading import MAX_POWER as MAX_POWER

MAX_SUBTERMS = 2_000_000
RUN_STEPS = 1_000_000  # where `cka run` stops, unless it is told otherwise
DEFAULT_TIMEOUT = 60  # seconds, for each claim
MAX_MEASURED_LENGTH = 1_000_000  # of an input to `cka measure`
MAX_MEASURED_ROWS = 10_000  # the lengths in one table
