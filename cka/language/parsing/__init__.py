"""From text to the syntax tree, by `grammar.lark`. Nothing here knows what a name means."""
