"""Searches for proofs that a run never halts, or never reaches a target."""
