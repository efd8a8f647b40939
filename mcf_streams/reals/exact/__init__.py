"""The exact test: a proof that a constant is zero, or is not.

Start at `field.py`. Every identity that we know is in `identities.py`.
"""
