"""The search of programs. There are three ways in.

`checking` settles a `ProgramClaim`. After `lowering`, `choosing` gives the `engines` their turns: `exhaustive`, which runs
on the `interpreter` and on `temporal` for loops, `reduced`, and by way of `translation`, `compiled` and `symbolic`.

`protocols` settles `follows` and `never blocks` on plain actions, with the same engines where it can. Elsewhere `queries`
builds the `product`, and searches it for a violation of one of the `properties`. `explain` puts results in words.

`building` gives a product's `language` as an automaton, for claims of algebra that mention it.
"""
