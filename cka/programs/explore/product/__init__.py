"""A product as an automaton. `expansion` and `edge_letters` prepare its parts, `components` makes an automaton of
each, `network` runs them together on demand, and `state_space` lists all its states.
"""
