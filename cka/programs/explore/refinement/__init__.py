"""Refinement in every context: inclusion of Brookes's traces, closed under stuttering and mumbling.

`stores` keeps sets of stores and relations between them as decision diagrams, in the order that `layout` chooses, and
`items` turns commands into steps on them. With their `closures`, `following` gives where the upper term can be after
one move of the lower, and `words` gives a cheap part of that. `inclusion` searches with either, and `traces` picks
the stores of a counterexample. `questions` has it checked, and `explanation` describes it. `faults` finds a store
from which a command faults.
"""

from cka.programs.explore.refinement.model import Refinements

__all__ = ["Refinements"]
