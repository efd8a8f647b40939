"""Expansions as text: notation, tables and files. This layer knows nothing of the MCF class."""
