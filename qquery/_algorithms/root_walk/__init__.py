"""The quantum walk that starts at the root of a learning graph."""
