"""Asks Z3 which states a `System` can reach, without listing them.

`text`, `sorts`, `values`, `execution` and `encoding` write a system as SMT-LIB, and `unrolling` writes its runs.
`reachability` lets the methods take turns: `runs` (bounded search), `induction`, `spacer`, and `facts`, which the last
two assume and which come from `affine` and `bounds`. `script` is for other solvers.
"""
