"""Algebra for people and for other tools: automata, pomsets, proofs and the export to Coq."""
