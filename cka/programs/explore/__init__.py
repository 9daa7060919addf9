"""Explicit-state search of programs. There are three ways in.

`checking` settles a `ProgramClaim`: after `lowering`, one of the `engines` searches the program. The `exhaustive` one runs
on the `interpreter`, and on `temporal` for loops.

`queries` decides `follows` and `never blocks` on plain actions: it builds the `product`, searches it for a violation
of one of the `properties`, and has `explain` put the result in words. `building` gives a product's `language` as an
automaton, for claims of algebra that mention it. `runs` has what the searches share.
"""
