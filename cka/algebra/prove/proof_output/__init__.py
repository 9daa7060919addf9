"""Writes a derivation as a proof that `cka check` accepts."""
