"""The warnings on a claim about a machine that passes emptily."""

from cka.core.outcomes import Caution

NO_RUN_ACCEPTS = "no run accepts"  # how each warning of an empty pass begins
NO_INPUTS = Caution("the set of inputs is empty, so this passes emptily")
