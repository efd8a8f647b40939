"""Getting tuples and bounds out of an expression. Start at `driver.py`."""
