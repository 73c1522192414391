"""One file for each way to solve the adversary SDP."""
