"""Running a circuit on qiskit's simulators, samplers and devices."""
