"""From text to resolved claims: `parsing` makes a syntax tree, and `elaboration` gives its names their meaning."""
