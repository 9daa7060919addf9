"""Algebraic claims and their witnesses, as data."""
