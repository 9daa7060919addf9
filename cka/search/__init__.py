"""Search algorithms that know no domain."""
