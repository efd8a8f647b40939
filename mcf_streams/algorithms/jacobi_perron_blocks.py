"""The matrix of a run of Jacobi–Perron tuples."""

from .jacobi_perron import product as product
