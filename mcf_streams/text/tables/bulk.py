"""Reads lines of plain integers many at a time. It declines, with None, all that is unusual.

It never raises, and judges nothing: the caller then reads the text line by line.
"""

import json
from itertools import islice, repeat
from typing import TypeAlias

from gmpy2 import mpz

Numbers: TypeAlias = tuple[int, ...]

_SHORT_LINE = 640  # characters; `int` takes this many digits under any limit, and is quick


def rows(text: str, delimiter: str, first_index: int | None = None) -> list[Numbers] | None:
    """The lines that are not empty, without the empty cells at their ends.

    With `first_index`, the lines must be numbered from it, and the numbers are left out.

    >>> rows("3,1\\n\\n2,\\n", ","), rows("5 3\\n6 7", " ", 5), rows("3,1.0", ",")
    ([(3, 1), (2,)], [(3,), (7,)], None)
    """
    if not text.isascii() or text.encode().translate(None, f"0123456789- \n{delimiter}".encode()):
        return None
    if not (lines := list(filter(None, text.split("\n")))):
        return []
    if first_index is not None:
        prefixes = [f"{i}{delimiter}" for i in range(first_index, first_index + len(lines))]
        if not all(map(str.startswith, lines, prefixes)):
            return None
        lines = list(map(str.removeprefix, lines, prefixes))
    distinct = list(dict.fromkeys(lines))
    if (numbers := _converted(distinct, delimiter)) is None or len(distinct) == len(lines):
        return numbers
    return list(map(dict(zip(distinct, numbers)).__getitem__, lines))


def _converted(lines: list[str], delimiter: str) -> list[Numbers] | None:
    """JSON's reader is the quickest, and as strict as we need: it refuses 007, 1-2 and 1,,2.

    It gets one flat list. A list for each row would set off full passes of the garbage collector,
    over all the rows so far, and so take quadratic time.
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
    widths = [line.count(",") + 1 for line in lines]
    return list(map(tuple, map(islice, repeat(iter(cells)), widths))) if cells else None


def any_integer(digits: str) -> int:
    """Whatever the interpreter's limit on `int(str)`."""
    return int(mpz(digits, 10))
