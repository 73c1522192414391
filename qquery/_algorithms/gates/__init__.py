"""Gate synthesis: from a plan to qiskit gates, and the gates of the oracle."""
