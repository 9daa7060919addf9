"""Asks Z3 which states a `System` can reach, without listing them.

`text`, `sorts`, `values` and `encoding` write a system as SMT-LIB, and `unrolling` writes its runs. `reachability` lets
the methods take turns: `runs` (bounded search), `induction`, `spacer` and `affine`. `script` is for other solvers.
"""
