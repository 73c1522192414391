"""Finding a certificate: classical probes, and quantum walks whose edge is measured."""
