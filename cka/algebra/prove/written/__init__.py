"""Checks written proofs, step by step."""
