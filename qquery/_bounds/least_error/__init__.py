"""The least error of any quantum algorithm, and the least number of queries."""
