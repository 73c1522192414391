"""Plans: the steps of an algorithm, the filters that choose them, and their simulation."""
