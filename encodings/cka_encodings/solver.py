"""The one call into Z3. Formulas arrive as SMT-LIB text, which loads far faster than Python objects build.

Z3's own time limit is only a hint. The caller must be a process that can be killed.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any, Literal

Answer = Literal["sat", "unsat", "unknown"]


class Solver:
    def __init__(self, logic: str | None = None, **settings: object) -> None:
        import z3

        self._z3 = z3
        self._context = z3.Context()
        self._solver = z3.SolverFor(logic, self._context) if logic else z3.Solver(ctx=self._context)
        self._model: Any = None
        self.set(**settings)

    def add(self, text: str) -> None:
        self._solver.from_string(text)

    def check(self, seconds: float | None = None, assuming: Iterable[str] = ()) -> Answer:
        """`assuming` names Boolean constants that are true for this check only."""
        if seconds is not None:
            self._solver.set("timeout", max(1, int(1000 * min(seconds, 1e6))))
        try:
            result = self._solver.check(*(self._z3.Bool(name, self._context) for name in assuming))
        except self._z3.Z3Exception as error:
            if "memory" in str(error):
                raise MemoryError from None
            raise
        if result == self._z3.sat:
            self._model = self._solver.model()
            return "sat"
        return "unsat" if result == self._z3.unsat else "unknown"

    def set(self, **settings: object) -> None:
        for name, value in settings.items():
            self._solver.set(name, value)

    def statistic(self, name: str) -> float:
        statistics = self._solver.statistics()
        return float(statistics.get_key_value(name)) if name in list(statistics.keys()) else 0.0

    def why_unknown(self) -> str:
        return str(self._solver.reason_unknown())

    def definitions(self) -> str:
        """The last model, as `define-fun` commands."""
        return str(self._model.sexpr())

    def whole_number(self, name: str, width: int | None = None) -> int:
        """An integer constant in the last model, or a signed bit-vector of this width."""
        if width is None:
            return int(self._model.eval(self._z3.Int(name, self._context), model_completion=True).as_long())
        vector = self._z3.BitVec(name, width, self._context)
        return int(self._model.eval(vector, model_completion=True).as_signed_long())

    def truth(self, name: str) -> bool:
        """A Boolean constant in the last model. One that the model leaves open is false."""
        return bool(
            self._z3.is_true(self._model.eval(self._z3.Bool(name, self._context), model_completion=True))
        )

    def fraction(self, name: str) -> Fraction:
        """A real constant in the last model of linear constraints."""
        value = self._model.eval(self._z3.Real(name, self._context), model_completion=True)
        return Fraction(value.as_string())
