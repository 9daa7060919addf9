"""Claims about transformers, to their outcomes."""
