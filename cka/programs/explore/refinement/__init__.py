"""Refinement in every context: inclusion of Brookes's traces, closed under stuttering and mumbling.

`stores` keeps sets of stores and relations between them as decision diagrams, in the order that `layout` chooses, and
`items` turns commands into steps on them. `following` gives where the upper term can be after one move of the lower, and
`inclusion` searches with that. `traces` picks the stores of a counterexample, and `explanation` puts it in words.
`faults` finds a store from which a command faults.
"""

from cka.programs.explore.refinement.questions import Refinements

__all__ = ["Refinements"]
