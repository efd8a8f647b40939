"""Reads tables that other programs wrote: spreadsheets, b-files and OEIS entries.

Start at `quotients.py`, which turns a table into tuples. `records.py` cuts the text into records,
`layout.py` finds the header and the rows among them, and `cells.py` reads the numbers.
`convergents.py` picks out the quotients of a table that lists p and q too.
`admissible.py` tests what we have inferred. `excerpts.py` and `bulk.py` are the fast path for
long files.
"""
