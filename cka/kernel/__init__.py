"""The axioms and the inference rules: the only code that makes a theorem."""
