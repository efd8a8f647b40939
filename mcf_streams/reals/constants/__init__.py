"""A constant as a graph of operations, and the Arb balls around it. Start at `terms.py`."""
