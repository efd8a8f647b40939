"""Tables with one tuple a row. What a table leaves open is an error that names the argument."""

import re
from itertools import pairwise

from ..errors import BadValue, brief
from ..expression.streams import checked
from ..kernel.matrices import Quotient
from . import layout
from .cells import Options, integer
from .layout import Row

_WIDEST_UNASKED = 8  # columns; a table wider than this, and than it is long, may lie on its side
_CLEAR_B_FILE = 8  # rows that count up, and that no expansion has, leave no doubt


def read(text: str, options: Options, name: str = "") -> list[Quotient]:
    header, rows, delimiter = layout.find(text, options)
    numbers = [_numbers(row, options, delimiter) for row in rows]
    is_b_file = bool(
        re.fullmatch(r"b[0-9]{6}\.txt", name) or re.search(r"(?m)^#.*\bA[0-9]{6}\b", text)
    )
    column = _index_column(header, rows, numbers, options, is_b_file, delimiter)
    if column is not None:
        numbers = [row[:column] + row[column + 1 :] for row in numbers]
    return _tuples(rows, numbers, options, bool(header), column is not None)


def _numbers(row: Row, options: Options, delimiter: str) -> list[int]:
    cells = row.cells.copy() or [""]
    while cells[1:] and not cells[-1]:
        if not options.interruptions:
            raise row.error(
                "a cell is empty. If the tuples do get shorter here, pass interruptions=True"
            )
        cells.pop()
    is_padded = [bool(re.fullmatch("0[0-9]+", cell)) for cell in cells]
    if delimiter == "," and not options.delimiter and any(is_padded) and not is_padded[0]:
        raise row.error("the comma may be part of a number: pass delimiter=',' or delimiter=';'")
    try:
        return [integer(cell, options) for cell in cells]
    except BadValue as error:
        raise row.error(error) from None


def _index_column(
    header: list[str],
    rows: list[Row],
    numbers: list[list[int]],
    options: Options,
    is_b_file: bool,
    delimiter: str,
) -> int | None:
    width, first = len(numbers[0]), numbers[0][0]
    named = layout.index_columns(header)
    if options.index is False or (options.index is None and (width == 1 or options.dim == width)):
        return None
    column = named[0] if named else 0
    if not (options.index or named or (is_b_file and width == 2)):
        counts = [row[0] for row in numbers] == list(range(first, first + len(rows)))
        if not counts or len(rows) < (2 if first in (0, 1) else 4):
            return None
        if header and layout.QUOTIENT_NAME.fullmatch(header[0]):
            return None
        is_impossible = width == 2 and any(row[0] < row[-1] for row in numbers[1:])
        is_clear = delimiter == " " and is_impossible and len(rows) >= _CLEAR_B_FILE
        if not (is_clear or options.dim == width - 1):
            raise rows[0].error(
                "the first column counts up, so it may be an index: pass index=True or index=False"
            )
    for row, values in zip(rows, numbers):
        if len(values) < max(column + 1, 2):
            raise row.error("there is an index and no quotient")
    if numbers[0][column] not in (0, 1) and not (options.index or is_b_file):
        raise rows[0].error(
            "the index starts late: if no row is missing, pass index=True or index=False"
        )
    for row, (before, after) in zip(rows[1:], pairwise(values[column] for values in numbers)):
        if after != before + 1:
            raise row.error(
                f"index {brief(after)} follows {brief(before)}: a row is missing or out of order. "
                "If this column holds quotients, pass index=False"
            )
    return column


def _tuples(
    rows: list[Row], numbers: list[list[int]], options: Options, headed: bool, indexed: bool
) -> list[Quotient]:
    width = len(numbers[0])
    may_be_indexed = width == 2 and len(rows) > 1 and options.index is None
    if options.dim == 1 and not (indexed or may_be_indexed):  # terms may run along the lines
        rows = [row for row, values in zip(rows, numbers) for _ in values]
        numbers = [[n] for values in numbers for n in values]
    elif options.dim not in (None, width):
        raise rows[0].error(f"the row has {width} quotients, and the dimension is {options.dim}")
    elif not (options.dim or headed or indexed) and width > (
        max(len(rows), _WIDEST_UNASKED) if rows[1:] else 1
    ):
        raise rows[0].error(
            f"this could be one tuple, or a run of terms: pass dim={width} or dim=1"
        )
    tuples, error = checked(numbers[:1], [])
    more, error = checked(list(map(tuple, numbers[1:])), tuples)
    tuples += more
    if error:
        raise rows[len(tuples)].error(error)
    if len(tuples) > 1 and len(tuples[-1]) < len(tuples[-2]) and not options.interruptions:
        raise rows[-1].error(
            "the last row is short, as in a cut file. If it is whole, pass interruptions=True"
        )
    return tuples
