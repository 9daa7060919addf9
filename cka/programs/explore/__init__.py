"""Explicit-state search of programs. There are two ways in.

`queries` decides `follows` and `never blocks`: it builds the `product`, searches it for a violation of one of the
`properties`, and has `explain` put the result in words. `building` gives a product's `language` as an automaton, for
claims of algebra that mention it. `runs` has what the searches share.
"""
