"""Which algorithm to try, in what order, and for how long."""
