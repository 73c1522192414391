"""Names for the objects of libraries that are slow to import, or that mypy cannot check."""

from typing import Any, TypeAlias

Circuit: TypeAlias = Any
"""A qiskit QuantumCircuit."""
Device: TypeAlias = Any
"""A qiskit BackendV2."""
Sparse: TypeAlias = Any
"""A sparse array of scipy."""
Figure: TypeAlias = Any
"""A matplotlib Figure."""
Axes: TypeAlias = Any
"""The Axes of a matplotlib figure."""
NetworkxGraph: TypeAlias = Any
"""A graph of networkx, of any of its classes."""
