"""From text to the syntax tree. Nothing here knows what a name means."""
