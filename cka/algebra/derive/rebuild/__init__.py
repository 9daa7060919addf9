"""From a true claim to a derivation of it from the axioms."""
