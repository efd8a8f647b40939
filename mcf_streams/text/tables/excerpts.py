"""Splits a long text into an excerpt and a body, so that it need not be held in memory.

The excerpt is the first and last lines, which settle the format. The body is all between them.

The body must be plain rows, of the shape that the first lines have. A reader that finds anything
else raises `NotPlain`, and the whole text is then read line by line.
"""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple, TextIO

from . import layout

# A long file is read this many characters at a time, which are few enough for the CPU's cache.
_CHUNK_CHARACTERS = 1 << 17
_LONGEST_LINE = 1 << 24  # a file with a line of this many characters is not read in chunks


class NotPlain(Exception):
    """Raised when the fast path cannot read a text, which must then be read line by line."""

    def __init__(self, line: int = 0) -> None:
        self.line = line  # the first line number of the chunk that failed, or 0 if unknown


class Body(NamedTuple):
    """The middle of a long text, which its excerpt leaves out. It is read in chunks on demand."""

    after: int  # the line number of the last non-empty line before the body
    chunks: Callable[[], Iterator[tuple[int, str]]]  # yields (first line number, whole lines)


def excerpt(file: TextIO, limit: int) -> tuple[str, Body] | None:
    """Return the first and last lines of a file as one text, and the `Body` between them.

    Return None if there is no body, if a line is very long, or if the first or the last lines reach
    `limit` characters.
    """
    lines, size, end = [], 0, ""
    for line in islice(iter(lambda: file.readline(_LONGEST_LINE), ""), layout.SAMPLE_LINES):
        lines.append(line)
        if len(line) == _LONGEST_LINE or (size := size + len(line)) >= limit:
            return None
    head, size = "".join(lines), 0  # from here on, `size` is the length of the body
    while chunk := file.read(_CHUNK_CHARACTERS) + file.readline(_LONGEST_LINE):
        if len(chunk) >= _CHUNK_CHARACTERS + _LONGEST_LINE or len(end) >= limit:
            return None
        # `end` holds the lines after the last row so far. They join the body if more rows follow.
        if stop := _start_of_closing_lines(chunk):
            size, end = size + len(end) + stop, chunk[stop:]
        else:
            end += chunk

    def chunks() -> Iterator[tuple[int, str]]:
        """Read the body again, and yield each chunk of lines with the number of its first line."""
        file.seek(0)
        file.read(len(head))
        left, line = size, head.count("\n") + 1
        while left > 0 and (chunk := (file.read(_CHUNK_CHARACTERS) + file.readline())[:left]):
            yield line, chunk
            left, line = left - len(chunk), line + chunk.count("\n")

    above = head.rstrip("\n")
    return (f"{above}\n{end}", Body(above.count("\n") + 1, chunks)) if size else None


def _start_of_closing_lines(text: str) -> int:
    """Return the offset at which the closing lines of a text start, or its length if it has none.

    Closing lines are the last ones that are empty, are comments, or close a list in JSON.
    """
    stop = len(text)
    while stop:
        start = text.rfind("\n", 0, stop - 1) + 1
        if text[start] not in "\n#]":
            break
        stop = start
    return stop
