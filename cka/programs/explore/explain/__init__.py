"""What the user is told: a violating run, or that a query holds vacuously."""
