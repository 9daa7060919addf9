"""From the syntax tree to programs and claims about them."""
