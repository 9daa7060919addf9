"""Laws, systems and automata: deciding them, deriving them from the axioms, and judging the result."""
