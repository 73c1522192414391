"""Solvers of the upper end alone."""
