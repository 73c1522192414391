"""Bounds on every algorithm: the adversary bound, the least error and the classical measures."""
