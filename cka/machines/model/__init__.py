"""Machines, their claims and their witnesses, as data."""
