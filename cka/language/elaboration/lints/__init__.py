"""Warnings, notes and errors for text that has a meaning, but probably not the intended one."""
