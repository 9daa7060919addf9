"""From the syntax tree to terms, systems, machines and claims, with every name resolved."""
