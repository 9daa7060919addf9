"""Terms as written become terms, with their definitions expanded.

Whatever may be large is left as notation for a worker to expand, under its limits: powers, least solutions, and
substitutions once the file has used up its allowance for them.
"""

from cka.language.elaboration.terms.reader import (
    CONCURRENT,
    CommandRefused,
    TermReader,
    tests_beside_commands,
)
from cka.language.elaboration.terms.substitutions import require_small

__all__ = ["CONCURRENT", "CommandRefused", "TermReader", "require_small", "tests_beside_commands"]
