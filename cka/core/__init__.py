"""What all domains share: claims, outcomes, errors, terms, expressions and budgets."""
