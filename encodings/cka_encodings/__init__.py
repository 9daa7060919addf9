"""Everything that knows Z3 or the decision diagram package. Nothing here knows the syntax of cka."""
