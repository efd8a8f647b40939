"""Getting tuples and bounds out of an expression."""
