"""The exact test: a proof that a constant is zero, or is not.

Start at `field.py`. The proof that an element is zero is in `vanishing.py`, and every identity that
we know is in `identities.py`. `asking.py` makes the fields, and `costs.py` prices their work.
"""
