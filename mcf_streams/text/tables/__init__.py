"""Other people's tables: spreadsheets, b-files and OEIS entries.

Start at `quotients.py`. It reads rows that `layout.py` has found among `records.py`'s lines,
whose `cells.py` are numbers. `bulk.py` is the fast path.
"""
