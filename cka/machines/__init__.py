"""Queries about step Turing machines."""
