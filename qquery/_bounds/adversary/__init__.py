"""What an adversary solution and a bound are, the compiler, and the choice of a solver."""
