"""Learning graphs, their costs, the best one, and the paper's triangle graph."""
