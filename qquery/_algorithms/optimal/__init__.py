"""The best possible algorithm, as unitaries between the queries."""
