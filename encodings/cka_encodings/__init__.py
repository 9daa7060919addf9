"""Everything that knows Z3. Nothing here knows the syntax of cka."""
