"""Arithmetic and functions on constants, each with its domain.

Start at `table.py`, which lists them all.
"""
