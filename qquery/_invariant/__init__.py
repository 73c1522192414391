"""Matrices that commute with a group: their rows at one point of each orbit, and their blocks."""
