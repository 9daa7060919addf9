"""Claims of linear temporal logic: a search for a run of the program that an automaton for the negation accepts."""

from cka.programs.explore.temporal.violations import violation

__all__ = ["violation"]
