"""Deciding `pomset`, the theory without the exchange law."""
