"""Indexed names and `for`.

`patterns` says which names a family defines, and `templates` expands it with the values from `numbers`.
`expansion_size` refuses an expansion that would be too large, before it is made.
"""
