"""Claims about programs and their witnesses, as data."""
