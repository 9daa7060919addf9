"""What a run of a program is. It checks every witness, and shares no code with a search."""
