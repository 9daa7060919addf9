"""What a claim obliges, and whether a certificate meets that. Nothing here imports a search."""
