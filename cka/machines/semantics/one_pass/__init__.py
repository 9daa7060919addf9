"""What a proof about a one-pass machine means, and its checkers."""
