"""Chooses and runs the searches for one algebraic claim."""
