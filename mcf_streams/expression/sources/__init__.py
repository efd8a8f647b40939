"""The leaves of a tree, one file for each way to make an MCF. Start at `streams.py`."""
