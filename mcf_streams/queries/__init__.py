"""What a user asks of a value, beyond its tuples: one file a question.

Start at `bounds.py`, on which most of the others rest.
"""
