"""Algorithms that are given as circuits: a user's own, and those of the textbooks."""
