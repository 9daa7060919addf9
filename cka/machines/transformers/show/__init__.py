"""A transformer's runs, costs and attention, for `run`, `measure` and `convert`."""
