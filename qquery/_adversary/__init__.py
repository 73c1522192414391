"""Adversary solutions, their checks, and the solvers of the SDP."""
