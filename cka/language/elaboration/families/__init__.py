"""Indexed names, `for`, and `let` with parameters.

`patterns` says which names a family defines, `definitions` declares one, and `templates` expands it with the values
from `numbers`. `expansion_size` and `nested_uses` refuse an expansion that would be too large, before it is made.
"""
