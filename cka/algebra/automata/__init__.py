"""Simplification, derivatives, automata and state elimination."""
