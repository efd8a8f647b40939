"""Expansions as text. This layer knows nothing of the MCF class.

Start at `listing.py`, which is what every format holds. `files.py` chooses the reader of a text.
"""
