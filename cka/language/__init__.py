"""From text to resolved claims: the grammar, names, imports and machine file formats."""
