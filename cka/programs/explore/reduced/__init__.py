"""The engine that visits only some orders of independent moves: partial-order reduction, by stubborn sets.

`footprints` says what each move reads and writes, and `dependence` which moves affect which. `stubborn` picks the moves
to take in one state, `graph` visits the states, and `engine` says what each kind of claim needs kept, and why.
"""

from cka.programs.explore.reduced.engine import search

__all__ = ["search"]
