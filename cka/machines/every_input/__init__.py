"""Proofs about the inputs of every length. Each search proposes a finding, which a checker in `semantics` confirms."""
