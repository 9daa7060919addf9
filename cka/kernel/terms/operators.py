"""The kinds of node in a term.

They are plain integers, since an enum is several times slower to compare. `Operator` lists them for the type
checker, so that a `match` on `term.op` which forgets one is a type error.
"""

from typing import Final, Literal


class Op:
    """Each operator is one bit, so that `Term.ops` can list all that occur in a term."""

    ZERO: Final = 1
    ONE: Final = 2
    ACTION: Final = 4
    SUM: Final = 8
    SEQ: Final = 16
    PAR: Final = 32
    STAR: Final = 64
    PSTAR: Final = 128
    AUTOMATON: Final = 131072  # a leaf: see `leaves`
    # What a worker expands before it reasons.
    POWER: Final = 256
    PPOWER: Final = 512
    SOLUTION: Final = 1024
    SYSTEM: Final = 2048
    SUBST: Final = 4096
    VARIABLE: Final = 8192  # of a system
    PRODUCT: Final = 262144  # threads under resources
    # What the tool makes for its own use.
    MARK: Final = 16384  # a highlight in a message
    WILDCARD: Final = 32768  # stands for any term in a pattern
    THREAD: Final = 65536  # a running thread, labelled with its colour

    CORE: Final = ZERO | ONE | ACTION | SUM | SEQ | PAR | STAR | PSTAR  # all that the kernel takes
    LISTS: Final = SUM | SEQ | PAR
    STARS: Final = STAR | PSTAR
    PARALLEL: Final = PAR | PSTAR


Meaningful = Literal[1, 2, 4, 8, 16, 32, 64, 128, 131072]  # pomsets, which every decider must read
Notation = Literal[256, 512, 1024, 2048, 4096, 8192, 16384, 32768, 65536, 262144]  # never for a decider
Operator = Meaningful | Notation
