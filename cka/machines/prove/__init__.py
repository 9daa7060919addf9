"""Chooses and runs the engines for one claim about a machine."""
