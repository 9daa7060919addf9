"""From the syntax tree to laws, written proofs, systems and automata."""
