"""One run of a machine, and its trace."""
