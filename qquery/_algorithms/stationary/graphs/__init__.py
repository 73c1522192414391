"""Graphs that look the same on every negative input, and their spectral gaps."""
