"""What has been shown of every reachable state, whatever the goal. Induction and Spacer take it for granted."""

from cka_encodings.bounded.affine import AffineHulls
from cka_encodings.bounded.bounds import lasting_bounds
from cka_encodings.bounded.encoding import Encoding
from cka_encodings.bounded.queries import Task
from cka_encodings.bounded.text import all_of

_MOST_CELLS = 200


class Facts:
    def __init__(self, encoding: Encoding) -> None:
        self.template = "true"
        self._encoding, self._hulls = encoding, AffineHulls(encoding)
        self._is_done = len(encoding.system.cells) > _MOST_CELLS

    def find(self) -> Task[None]:
        if self._is_done:
            return
        # An equation could overflow a bit-vector.
        equations = "true" if self._encoding.sort.width else (yield from self._hulls.invariant())
        bounds = yield from lasting_bounds(self._encoding, equations)
        self.template, self._is_done = all_of([equations, bounds]), True
