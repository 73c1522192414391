"""Operation tables."""
