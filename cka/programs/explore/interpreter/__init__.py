"""The interpreter of lowered programs. `expressions` and `commands` become closures once, and `moves` runs them."""

from cka.programs.explore.interpreter.expressions import Faulted, NumberTooLarge
from cka.programs.explore.interpreter.moves import Interpreter

__all__ = ["Faulted", "Interpreter", "NumberTooLarge"]
