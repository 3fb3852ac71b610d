"""Factorisations, sparse matrices, norms, and each scheme of finite differences."""
