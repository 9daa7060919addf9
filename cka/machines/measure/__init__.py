"""`cka measure`: the worst case of a machine over all the inputs of a length, and all their runs."""
