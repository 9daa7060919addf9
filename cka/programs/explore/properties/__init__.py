"""The search for a run that violates each kind of query, and the partial-order reduction."""
