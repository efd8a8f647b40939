"""Reads many lines of plain integers at once: the fast path for long tables.

It never raises. For anything unusual it returns None, and the caller then reads the text line by
line.
"""

import json
from itertools import filterfalse, islice, repeat

from gmpy2 import mpz

from ...kernel.matrices import Quotient

# A line of up to this many characters is read with `int`, which is quick at that length, and
# accepts it whatever `sys.set_int_max_str_digits` says.
_SHORT_LINE = 640
_MOST_KNOWN = 1 << 16  # the converted lines are forgotten once there are more than this many


def rows(
    text: str, delimiter: str, known: dict[str, Quotient], first_index: int | None = None
) -> list[Quotient] | None:
    """Return the integers of each non-empty line, or None if the text is not plain integers.

    Empty cells at the end of a line are dropped. With `first_index`, the lines must be numbered
    from it, and the numbers are left out. Most lines of an expansion repeat, so each is converted
    once, and kept in `known` for the next part of the same table.

    >>> rows("3,1\\n\\n2,\\n", ",", {}), rows("5 3\\n6 7", " ", {}, 5), rows("3,1.0", ",", {})
    ([(3, 1), (2,)], [(3,), (7,)], None)
    """
    if not text.isascii() or text.encode().translate(None, f"0123456789- \n{delimiter}".encode()):
        return None
    lines = list(filter(None, text.split("\n")))
    if first_index is not None:
        prefixes = [f"{i}{delimiter}" for i in range(first_index, first_index + len(lines))]
        if not all(map(str.startswith, lines, prefixes)):
            return None
        lines = list(map(str.removeprefix, lines, prefixes))
    if len(known) > _MOST_KNOWN:
        known.clear()
    new = list(dict.fromkeys(filterfalse(known.__contains__, lines)))
    numbers = _parse_lines(new, delimiter) if new else []
    if numbers is None or len(new) == len(lines):
        return numbers
    known.update(zip(new, numbers))
    return list(map(known.__getitem__, lines))


def _parse_lines(lines: list[str], delimiter: str) -> list[Quotient] | None:
    """Return a tuple of integers for each line, or None if a cell is not a plain integer.

    JSON's reader is the quickest, and as strict as we need: it refuses 007, 1-2 and 1,,2. It gets
    one flat list. A list for each row would set off full passes of the garbage collector, over all
    the rows so far, and so take quadratic time.
    """
    if delimiter == " ":
        lines = list(map(",".join, map(str.split, lines)))
    else:
        lines = [line.rstrip(delimiter).replace(delimiter, ",") for line in lines]
    is_short = max(map(len, lines)) <= _SHORT_LINE
    try:
        cells = json.loads(f"[{','.join(lines)}]", parse_int=None if is_short else any_integer)
    except ValueError:
        return None
    # Cut the flat list into rows by slicing one shared iterator. `map` runs that loop in C.
    widths = [line.count(",") + 1 for line in lines]
    return list(map(tuple, map(islice, repeat(iter(cells)), widths))) if cells else None


def any_integer(digits: str) -> int:
    """Return the integer that the digits spell, even past Python's limit on `int(str)`."""
    return int(mpz(digits, 10))
