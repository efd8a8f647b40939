"""Getting tuples and bounds out of an expression.

Start at `driver.py` for tuples, and at `settling.py` for every other question.
"""
