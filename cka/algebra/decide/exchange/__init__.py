"""Deciding `cka`, the theory with the exchange law."""
