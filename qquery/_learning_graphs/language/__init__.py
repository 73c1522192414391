"""The paper's loading language: programs, costs, optimiser and compiler."""
