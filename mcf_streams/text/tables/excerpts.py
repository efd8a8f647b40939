"""A long text as its first and last lines, which settle its format, and a body that is not kept.

The body must be plain rows, of the shape that the first lines have. A reader that finds anything
else raises `NotPlain`, and the whole text is then read line by line.
"""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple, TextIO

from . import layout

_BATCH = 1 << 17  # characters: its lines stay in cache, and most of them repeat within it
_LONGEST_LINE = 1 << 24  # characters; text with a longer one is hardly a table


class NotPlain(Exception):
    def __init__(self, line: int = 0) -> None:
        self.line = line  # the trouble is at this one or soon after; 0 if that is not known


class Body(NamedTuple):
    after: int  # the number of the last line above it that is not empty
    chunks: Callable[[], Iterator[tuple[int, str]]]  # whole lines, and the number of the first


def excerpt(file: TextIO, limit: int) -> tuple[str, Body] | None:
    """None if the text has no body, or a very long line, or `limit` characters at an end."""
    lines, size, end = [], 0, ""
    for line in islice(iter(lambda: file.readline(_LONGEST_LINE), ""), layout.SAMPLE_LINES):
        lines.append(line)
        if len(line) == _LONGEST_LINE or (size := size + len(line)) >= limit:
            return None
    head, size = "".join(lines), 0
    while chunk := file.read(_BATCH) + file.readline(_LONGEST_LINE):
        if len(chunk) >= _BATCH + _LONGEST_LINE or len(end) >= limit:
            return None
        stop = _start_of_the_end(chunk)
        size, end = (size + len(end) + stop, chunk[stop:]) if stop else (size, end + chunk)

    def chunks() -> Iterator[tuple[int, str]]:
        file.seek(0)
        file.read(len(head))
        left, line = size, head.count("\n") + 1
        while left > 0 and (chunk := (file.read(_BATCH) + file.readline())[:left]):
            yield line, chunk
            left, line = left - len(chunk), line + chunk.count("\n")

    above = head.rstrip("\n")
    return (f"{above}\n{end}", Body(above.count("\n") + 1, chunks)) if size else None


def _start_of_the_end(text: str) -> int:
    """Of the last lines that are empty, or comments, or that close a list in JSON."""
    stop = len(text)
    while stop and text[start := text.rfind("\n", 0, stop - 1) + 1] in "\n#]":
        stop = start
    return stop
