"""From the syntax tree, and from other tools' files, to machines and claims about them."""
