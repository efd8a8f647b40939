"""Questions whose answers are short vectors of a lattice: relations, and best approximations.

Start at `lattices.py`, which finds such vectors, and `linear_forms.py`, which bounds their values.
"""
