"""The checkers of proofs for all time and for every input."""
