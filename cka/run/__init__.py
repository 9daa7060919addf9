"""Many claims at once: killable workers, citation order and the cache."""
