"""A learning graph that a user gives as a table of stages."""
