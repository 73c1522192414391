"""The proofs of the adversary bound from matrices, vectors and decision trees."""
