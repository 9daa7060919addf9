"""A transformer as gates, as automata, and as an ordinary step machine."""
