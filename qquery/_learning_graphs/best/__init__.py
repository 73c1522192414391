"""The learning graph of least complexity, of each kind."""
