"""Threads under shared resources, and the queries `follows` and `never blocks` on any automaton."""
