"""Exact constants: their terms, their Arb balls, and the exact test for zero."""
