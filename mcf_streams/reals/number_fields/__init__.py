"""Algebraic numbers as polynomials in one generator, with exact arithmetic and order.

Start at `numbers.py`. `common_field.py` puts any algebraic constants into one such field.
"""
