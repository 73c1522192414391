"""Query algorithms: filters, qiskit circuits and exact simulation."""
