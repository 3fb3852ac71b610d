"""Examining f around a point, to learn whether a minimisation is really over.

A small gradient does not show that: it depends on the units of f and of each variable.
"""
