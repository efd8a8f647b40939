"""Our own JSON and CSV files, in every version. Start at `writing.py`."""
