"""What terms and machines mean. This is the judge of every witness, and shares no code with the searches."""
