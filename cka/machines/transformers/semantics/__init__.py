"""What a transformer computes and costs, and the checkers of what the searches find."""
