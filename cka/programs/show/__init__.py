"""Runs of programs as drawings."""
