"""Expansions in brackets, as the paper and other programs write them. Start at `brackets.py`."""
