"""Warnings and errors for names that have a meaning, but are probably typos."""
