"""Reads lines of plain integers many at a time. It declines, with None, all that is unusual.

It never raises, and judges nothing: the caller then reads the text line by line.
"""

import json
from collections.abc import Iterator
from typing import TypeAlias

from gmpy2 import mpz

Numbers: TypeAlias = tuple[int, ...]

_BATCH = 1 << 17  # characters: its lines stay in cache, and most of them repeat within it
_SHORT_LINE = 640  # characters; `int` takes this many digits under any limit, and is quick


def rows(text: str, delimiter: str, first_index: int | None = None) -> list[Numbers] | None:
    """The lines that are not empty, without the empty cells at their ends.

    With `first_index`, the lines must be numbered from it, and the numbers are left out.

    >>> rows("3,1\\n\\n2,\\n", ","), rows("5 3\\n6 7", " ", 5), rows("3,1.0", ",")
    ([(3, 1), (2,)], [(3,), (7,)], None)
    """
    if not text.isascii() or text.encode().translate(None, f"0123456789- \n{delimiter}".encode()):
        return None
    found: list[Numbers] = []
    for lines in _batches(text):
        if first_index is not None:
            start = first_index + len(found)
            prefixes = [f"{i}{delimiter}" for i in range(start, start + len(lines))]
            if not all(map(str.startswith, lines, prefixes)):
                return None
            lines = list(map(str.removeprefix, lines, prefixes))
        distinct = list(dict.fromkeys(lines))
        if (numbers := _converted(distinct, delimiter)) is None:
            return None
        if len(distinct) == len(lines):
            found += numbers
        else:
            found += map(dict(zip(distinct, numbers)).__getitem__, lines)
    return found


def _batches(text: str) -> Iterator[list[str]]:
    start = 0
    while start < len(text):
        stop = text.find("\n", start + _BATCH) + 1 or len(text)
        if lines := list(filter(None, text[start:stop].split("\n"))):
            yield lines
        start = stop


def _converted(lines: list[str], delimiter: str) -> list[Numbers] | None:
    """JSON's reader is the quickest, and as strict as we need: it refuses 007, 1-2 and 1,,2."""
    if delimiter == " ":
        lists = "],[".join(map(",".join, map(str.split, lines)))
    else:
        lists = "],[".join([line.rstrip(delimiter) for line in lines]).replace(delimiter, ",")
    is_short = max(map(len, lines)) <= _SHORT_LINE
    try:
        parsed = json.loads(f"[[{lists}]]", parse_int=None if is_short else any_integer)
    except ValueError:
        return None
    return list(map(tuple, parsed)) if all(parsed) else None


def any_integer(digits: str) -> int:
    """Whatever the interpreter's limit on `int(str)`."""
    return int(mpz(digits, 10))
