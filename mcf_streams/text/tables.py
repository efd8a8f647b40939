"""Tables with one tuple a row. What a table leaves open is an error that names the argument."""

import re
from itertools import pairwise
from typing import NamedTuple

from ..engine.streams import checked
from ..errors import BadValue, brief, describe
from ..kernel.matrices import Quotient
from ..reals.formula import MINUS_SIGNS
from .cells import NUMBER, Options, delimiter_of, integer, is_comment, is_missing, split

_INDEX_NAMES = {
    "",
    "#",
    "n",
    "i",
    "j",
    "k",
    "index",
    "idx",
    "id",
    "no",
    "nr",
    "row",
    "step",
    "unnamed: 0",
}
_QUOTIENT_NAME = re.compile(r"[aqx]\W{0,3}_?\W{0,2}([0-9]{1,3})\W{0,2}")
_DATA = re.compile(r"[^a-df-zA-DF-Z]*[0-9][^a-df-zA-DF-Z]*")
_SAMPLE = 50  # lines from which the delimiter is read
_WIDEST_UNASKED = 8  # columns; a table wider than this, and than it is long, may lie on its side
_CLEAR_B_FILE = 8  # rows that count up, and that no expansion has, leave no doubt


class _Row(NamedTuple):
    line: int
    cells: list[str]

    def error(self, message: object) -> BadValue:
        return BadValue(f"line {self.line}: {message}")


def read(text: str, options: Options, name: str = "") -> list[Quotient]:
    rows, delimiter = _rows(text, options)
    start = next((i for i, row in enumerate(rows) if _is_data(row)), None)
    if start is None:
        raise BadValue("there is no row of integers")
    width = len(rows[start].cells)
    for row in rows[:start]:
        _check_title(row, width)
    header = rows[start - 1].cells if start and len(rows[start - 1].cells) == width else []
    header, rows = _without_empty_columns([cell.lower() for cell in header], rows[start:])
    numbers = [_numbers(row, options, delimiter) for row in rows]
    is_b_file = bool(
        re.fullmatch(r"b[0-9]{6}\.txt", name) or re.search(r"(?m)^#.*\bA[0-9]{6}\b", text)
    )
    column = _index_column(header, rows, numbers, options, is_b_file, delimiter)
    if column is not None:
        header = header[:column] + header[column + 1 :]
        numbers = [row[:column] + row[column + 1 :] for row in numbers]
    return _tuples(header, rows, numbers, options, column is not None)


def _rows(text: str, options: Options) -> tuple[list[_Row], str]:
    lines = []
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text.translate(MINUS_SIGNS)), 1):
        is_header = bool(re.match(r"#[,;\t]\w", line))
        if number > (options.skip or 0) and (is_header or not is_comment(line)):
            line = re.sub(r"\s#\s.*", "", line) if "#" in line else line
            if printed := re.fullmatch(r"\s*\(([^(),]+,[^()]*)\),?\s*", line):
                line = printed[1].rstrip(", ")
            if line.strip(' \t,;|"-:=.…\xa0\x1a') or line.strip() == "-":
                lines.append((number, line))
    sample = [line for _, line in lines[: 10 * _SAMPLE] if _DATA.fullmatch(line)][:_SAMPLE]
    delimiter = options.delimiter or delimiter_of(sample)
    return [_Row(number, split(line, delimiter)) for number, line in lines], delimiter


def _is_data(row: _Row) -> bool:
    is_default_header = len(row.cells) > 1 and row.cells == [
        "",
        *map(str, range(len(row.cells) - 1)),
    ]
    return not is_default_header and all(NUMBER.fullmatch(cell) for cell in row.cells if cell)


def _check_title(row: _Row, width: int) -> None:
    """A line above the data must be plainly words: a damaged first row must not pass for one."""
    cells = [cell for cell in row.cells if cell]
    words = [w for cell in cells if not is_missing(cell) for w in re.findall(r"[^\W\d_]{2,}", cell)]
    numeric = [is_missing(c) or bool(re.match(r"(?![A-Za-zα-ωΑ-Ω]).{0,2}[0-9]", c)) for c in cells]
    if not any(numeric) or (not row.cells[0] and all(map(str.isdigit, cells))):
        return
    is_prose = len(words) >= 2 and not all(map(NUMBER.fullmatch, cells[:width]))
    if not (is_prose or (words and not numeric[0])):
        raise row.error(
            f"{describe(' '.join(cells))} could be a title or a damaged row: mend it, or pass "
            f"skip={row.line}"
        )


def _without_empty_columns(header: list[str], rows: list[_Row]) -> tuple[list[str], list[_Row]]:
    used = sorted({i for row in rows for i, cell in enumerate(row.cells) if cell})
    for i, name in enumerate(header):
        if name and i not in used:
            raise rows[0].error(f"the column {describe(name)} is empty")
    kept = [_Row(row.line, [row.cells[i] for i in used if i < len(row.cells)]) for row in rows]
    return [header[i] for i in used if i < len(header)], kept


def _numbers(row: _Row, options: Options, delimiter: str) -> list[int]:
    cells = row.cells.copy()
    while not cells[-1]:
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
    rows: list[_Row],
    numbers: list[list[int]],
    options: Options,
    is_b_file: bool,
    delimiter: str,
) -> int | None:
    width, first = len(numbers[0]), numbers[0][0]
    named = [i for i, name in enumerate(header) if name.rstrip(".") in _INDEX_NAMES]
    if options.index is False or (options.index is None and (width == 1 or options.dim == width)):
        return None
    column = named[0] if named else 0
    if not (options.index or named or (is_b_file and width == 2)):
        counts = [row[0] for row in numbers] == list(range(first, first + len(rows)))
        if not counts or len(rows) < (2 if first in (0, 1) else 4):
            return None
        if header and _QUOTIENT_NAME.fullmatch(header[0]):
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
    header: list[str], rows: list[_Row], numbers: list[list[int]], options: Options, indexed: bool
) -> list[Quotient]:
    width = len(numbers[0])
    order = [int(m[1]) for name in header if (m := _QUOTIENT_NAME.fullmatch(name))]
    if order != sorted(order):
        raise rows[0].error("the header shows the coordinates out of order: put a1 first")
    if options.dim == 1 and not indexed:  # terms may run along the lines
        rows = [row for row, values in zip(rows, numbers) for _ in values]
        numbers = [[n] for values in numbers for n in values]
    elif options.dim not in (None, width):
        raise rows[0].error(f"the row has {width} quotients, and the dimension is {options.dim}")
    elif not (options.dim or header or indexed) and width > (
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
