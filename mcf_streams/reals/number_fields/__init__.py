"""Algebraic numbers as polynomials in one generator. Start at `eigenvectors.py`."""
