"""Learning graphs that are trees, which reach far beyond the best ones."""
