"""`transformer` blocks, and the claims about them."""
