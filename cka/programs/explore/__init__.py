"""Searches of a program's states."""
