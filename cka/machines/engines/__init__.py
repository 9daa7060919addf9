"""Bounded model checking: the interpreters, Z3 and decision diagrams, behind one interface."""
