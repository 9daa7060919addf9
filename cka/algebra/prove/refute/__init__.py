"""Searches for counterexamples, each of which `semantics` confirms."""
