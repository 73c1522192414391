"""Solvers that can close the gap."""
