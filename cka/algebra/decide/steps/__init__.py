"""Deciding `lockstep` and `interleaving`, whose terms denote words of steps."""
