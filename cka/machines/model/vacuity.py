"""The warnings on a claim about a machine that is vacuous."""

from cka.core.outcomes import ClaimWarning

NO_RUN_ACCEPTS = "no run accepts"  # how each warning of an empty pass begins
NO_ACCEPTING_RUN = ClaimWarning(f"{NO_RUN_ACCEPTS}, so this holds vacuously")
NO_INPUTS = ClaimWarning("the set of inputs is empty, so this holds vacuously")
