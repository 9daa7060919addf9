"""Theorems of the kernel as one Coq file. Nothing here is trusted: Coq checks what it writes."""
