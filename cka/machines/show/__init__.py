"""Runs and costs for people: text, tables and drawings."""
