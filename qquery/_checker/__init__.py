"""The checker: every bound that qquery prints is proven here, from plain arrays.

It trusts no code of the solvers. Start with `balls`, which accounts for rounding; each other file
states its argument in its docstring. Eigenvectors, factorisations and blocks serve only as hints.
"""
