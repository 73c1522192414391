"""Solvers of the lower end alone."""
