"""Claims with `<*>` that no procedure is known to decide."""
