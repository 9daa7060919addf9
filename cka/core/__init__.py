"""Claims, proofs, systems, machines, results and errors: data only."""
