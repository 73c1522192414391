"""The checker: every bound that qquery prints is proven here, from plain arrays.

It shares no code with the solvers. Start with `balls`, which accounts for rounding; each other file
states its argument in its docstring. Eigenvectors and factorisations serve only as hints.
"""
