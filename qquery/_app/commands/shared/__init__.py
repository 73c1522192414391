"""What several commands need: their problem, their inputs and their report."""
