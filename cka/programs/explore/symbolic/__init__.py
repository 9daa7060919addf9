"""The engine that asks Z3, for variables too wide to list. It settles the claims that a finite run refutes."""

from cka.programs.explore.symbolic.engine import search, smt_script

__all__ = ["search", "smt_script"]
