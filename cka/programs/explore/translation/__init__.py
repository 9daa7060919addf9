"""A lowered program and a query as a `System`, which the compiled search and Z3 take, and their runs back again."""

from cka.programs.explore.translation.queries import Ending, counterexample, is_complete, safety_system
from cka.programs.explore.translation.rules import system_of

__all__ = ["Ending", "counterexample", "is_complete", "safety_system", "system_of"]
