"""The proofs about learning graphs: their complexity, and a walk's spectral gap."""
