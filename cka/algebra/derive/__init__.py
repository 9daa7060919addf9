"""Searches for derivations, which the kernel then replays. Nothing here is trusted."""
