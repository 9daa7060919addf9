"""From a task to its outcome: written proofs, the choice of engine, and the only calls to an oracle."""
