"""The engine that has the interpreter visit every state.

`engine` picks the search for a property. `walk` is the breadth-first search that they share, `safety` has those that one
run refutes, `blocking` is for `never blocks`, and `census` counts.
"""
