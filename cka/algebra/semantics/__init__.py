"""What terms mean. It checks every algebraic witness, and shares no code with a search."""
