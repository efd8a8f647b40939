"""Reads tables with one tuple a row.

Where a table is ambiguous, the error names the argument that would settle it.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise
from typing import NamedTuple

from ...algorithms import JACOBI_PERRON, readable
from ...algorithms.coordinate_order import OTHER_ORDER
from ...errors import BadValue, brief
from ...expression.sources.checking import checked
from ...kernel.matrices import Quotient
from ...support.cautions import caution
from . import bulk, convergents, layout
from .bulk import Numbers
from .cells import Options, integer
from .excerpts import Body, NotPlain
from .layout import Layout, TextRow

# A table with more columns than this, and more columns than rows, may have its tuples in columns
# instead of rows. The user must then state the dimension.
_WIDEST_UNASKED = 8
# If a table's first column counts up, it may be a row index, as in an OEIS b-file. We assume so
# without asking if there are at least this many rows, and that column cannot hold valid quotients.
_CLEAR_B_FILE = 8
_LETTER = re.compile(r"([a-z])(?:[_(\[{]{0,2}[nik][)\]}]?)?")  # as in b, b_n and b(n)


class _Table(NamedTuple):
    """The integers of a table, not yet checked to be the tuples of an expansion."""

    layout: Layout
    numbers: list[Numbers]  # the integers of each row, without the index
    index_column: int | None
    last_index: int | None


def read(text: str, options: Options, name: str = "", body: Body | None = None) -> list[Quotient]:
    """Return the tuples of the Jacobi–Perron expansion in a table. `name` is the file's name.

    With a `body`, `text` is only the excerpt of a long file, and NotPlain may be raised.
    """
    table, tuples = (
        _read_in_bulk(text, options, name, body) if body else _read_by_line(text, options, name)
    )
    _warn_of_the_order(table)
    _warn_of_convergents(table, options)
    if table.layout.may_lack_a_term:
        caution(
            "every line has an empty cell in one place, which is read as an empty column. If the "
            "terms run along the lines, a term is missing there"
        )
    return tuples


def integer_rows(text: str, options: Options, body: Body | None = None) -> list[Numbers]:
    """Return the rows of a table as tuples of integers, of any lengths and signs.

    No column is taken for an index, and no rule of an algorithm applies. With a `body`, `text` is
    only the excerpt of a long file, and NotPlain may be raised.
    """
    options = replace(options, index=False, interruptions=True)
    if body is None:
        return _parse_table(text, options, "").numbers
    try:
        table = _parse_table(text, options, "")
    except BadValue:
        raise NotPlain from None
    return [
        *table.numbers,
        *chain.from_iterable(rows for _, rows in _rows_of_body(body, text, table, options)),
    ]


def _read_by_line(text: str, options: Options, name: str) -> tuple[_Table, list[Quotient]]:
    """Read a table line by line, and return its integers and its checked tuples.

    This defines what a table means, and gives every error message. The fast path must agree.
    """
    table = _parse_table(text, options, name)
    if table.layout.empty:
        raise layout.empty_column(table.layout.rows[0], table.layout.empty[0])
    return table, _checked_tuples(table, options)


def _parse_table(text: str, options: Options, name: str) -> _Table:
    """Return the integers of a table, with its index column, if any, checked and removed.

    `name` is the file's name, which may show that it is an OEIS b-file.
    """
    found = layout.find(text, options)
    if found.match and found.match.is_whole:
        return _beside_convergents(found, found.match, options)
    numbers = [_numbers(row, options, found.delimiter) for row in found.rows]
    if found.is_run:
        return _Table(found, numbers, None, None)
    is_b_file = bool(
        re.fullmatch(r"b[0-9]{6}\.txt", name)
        or re.search(r"(?m)^#.*\bA[0-9]{6}\b", layout.without_notes(text, options))
    )
    column = _index_column(found, numbers, options, is_b_file)
    if column is None:
        return _Table(found, numbers, None, None)
    _check_index(found.rows, numbers, column, may_start_late=options.index or is_b_file)
    others = [row[:column] + row[column + 1 :] for row in numbers]
    return _Table(found, others, column, numbers[-1][column])


def _beside_convergents(found: Layout, match: convergents.Match, options: Options) -> _Table:
    """Return the table of only the quotients, from one that lists their convergents too."""
    tuples, algorithm = match.tuples, readable(options.algorithm or JACOBI_PERRON)
    if algorithm is OTHER_ORDER[JACOBI_PERRON]:
        tuples = [a[::-1] for a in tuples]
    # Pair each tuple with a row of the table, for error messages to cite. If there are fewer rows
    # than tuples (the table is transposed, or omits the first tuple), repeat the first row.
    rows = [found.rows[0]] * (len(tuples) - len(found.rows)) + found.rows[-len(tuples) :]
    return _Table(found._replace(rows=rows), tuples, None, None)


def _numbers(row: TextRow, options: Options, delimiter: str) -> Numbers:
    """Return the integers in a row's cells, or raise BadValue with its line number.

    Empty cells at the end are dropped if `options.interruptions` allows it.
    """
    cells = row.cells.copy() or [""]
    while cells[1:] and not cells[-1]:
        if not options.interruptions:
            raise row.error(
                "a cell is empty. If the tuples do get shorter here, pass interruptions=True"
            )
        cells.pop()
    if cells[1:] and not cells[0] and options.dim is None:
        raise row.error("a cell is empty: fill it in. If one run of terms wraps here, pass dim=1")
    is_padded = [bool(re.fullmatch("0[0-9]+", cell)) for cell in cells]
    if delimiter == "," and not options.delimiter and any(is_padded) and not is_padded[0]:
        raise row.error("the comma may be part of a number: pass delimiter=',' or delimiter=';'")
    try:
        return tuple([integer(cell, options) for cell in cells])
    except BadValue as error:
        raise row.error(error) from None


def _index_column(
    found: Layout, numbers: list[Numbers], options: Options, is_b_file: bool
) -> int | None:
    """Return the position of the column that numbers the rows, or None if there is none.

    Raise BadValue if the first column counts up and nothing shows whether it is an index.
    """
    width, first, length = len(numbers[0]), numbers[0][0], len(numbers)
    if options.index is False or (options.index is None and (width == 1 or options.dim == width)):
        return None
    if named := layout.index_columns(found.header):
        return named[0]
    if options.index or (is_b_file and width == 2):
        return 0
    counts = [row[0] for row in numbers] == list(range(first, first + length))
    if not counts or length < (2 if first in (0, 1) else 4):
        return None
    if found.header and layout.QUOTIENT_NAME.fullmatch(found.header[0]):
        return None
    is_impossible = width == 2 and any(row[0] < row[-1] for row in numbers[1:])
    is_clear = found.delimiter == " " and is_impossible and length >= _CLEAR_B_FILE
    if is_clear or options.dim == width - 1:
        return 0
    raise found.rows[0].error(
        "the first column counts up, so it may be an index: pass index=True or index=False"
    )


def _check_index(
    rows: list[TextRow], numbers: list[Numbers], column: int, may_start_late: bool
) -> None:
    """Raise BadValue unless `column` counts up by one, and each row has a quotient beside it.

    The count must start at 0 or 1, unless `may_start_late`.
    """
    for row, values in zip(rows, numbers):
        if len(values) < max(column + 1, 2):
            raise row.error("there is an index and no quotient")
    if numbers[0][column] not in (0, 1) and not may_start_late:
        raise rows[0].error(
            "the index starts late: if no row is missing, pass index=True or index=False"
        )
    for row, (before, after) in zip(rows[1:], pairwise(values[column] for values in numbers)):
        if after != before + 1:
            raise row.error(
                f"index {brief(after)} follows {brief(before)}: a row is missing or out of order. "
                "If this column holds quotients, pass index=False"
            )


def _checked_tuples(table: _Table, options: Options) -> list[Quotient]:
    """Return a table's rows as Jacobi–Perron tuples, or raise BadValue at the first bad row.

    With `dim=1` and no index, a line may hold several terms, each of which becomes a tuple.
    """
    rows, numbers = table.layout.rows, table.numbers
    width, is_indexed = len(numbers[0]), table.index_column is not None
    may_be_indexed = (
        width == 2 and len(rows) > 1 and options.index is None and not table.layout.is_run
    )
    is_explained = options.dim or table.layout.header or is_indexed or table.layout.match
    is_wide = width > (max(len(rows), _WIDEST_UNASKED) if rows[1:] else 1)
    # In dimension 1, without an index column, a line may hold several successive quotients.
    if options.dim == 1 and not (is_indexed or may_be_indexed):
        rows = [row for row, values in zip(rows, numbers) for _ in values]
        numbers = [(n,) for values in numbers for n in values]
    elif options.dim not in (None, width):
        raise rows[0].error(f"the row has {width} quotients, and the dimension is {options.dim}")
    elif is_wide and not is_explained:
        raise rows[0].error(
            f"this could be one tuple, or a run of terms: pass dim={width} or dim=1"
        )
    tuples, error = checked(numbers[:1], [])
    more, error = checked(numbers[1:], tuples)
    tuples += more
    if error:
        raise rows[len(tuples)].error(error)
    if _looks_cut(tuples, options):
        raise rows[-1].error(
            "the last row is short, as in a cut file. If it is whole, pass interruptions=True"
        )
    return tuples


def _looks_cut(tuples: list[Quotient], options: Options) -> bool:
    """Return whether the last tuple is shorter than the one before, as in a file that was cut.

    With `options.interruptions` that is allowed, and the answer is False.
    """
    return len(tuples) > 1 and len(tuples[-1]) < len(tuples[-2]) and not options.interruptions


def _warn_of_the_order(table: _Table) -> None:
    """Warn if a header such as b,a suggests that the columns are not in the coordinates' order."""
    names = [name for i, name in enumerate(table.layout.header) if i != table.index_column]
    letters = "".join(match[1] for name in names if (match := _LETTER.fullmatch(name)))
    in_order = "".join(sorted(letters))
    if len(letters) == len(names) and letters != in_order and in_order in "abcdefgh xyz":
        numbered = ",".join(f"a{in_order.index(letter) + 1}" for letter in letters)
        caution(
            f"the columns are read in the order in which they stand, {', '.join(names)}. To read "
            f"them in the order {', '.join(in_order)}, head them {numbered}"
        )


def _warn_of_convergents(table: _Table, options: Options) -> None:
    """Warn if a table may list convergents, and we may have taken the wrong columns from it."""
    match, header, m = table.layout.match, table.layout.header, len(table.numbers[0])
    if match and match.is_whole:
        if options.algorithm is None and match.columns != sorted(match.columns):
            caution(
                "the table's convergents fit its quotients in the order of the columns "
                f"{', '.join([str(j + 1) for j in match.columns])}, and they are read so. "
                'If the table divides by the first remainder, pass algorithm="bernstein"'
            )
        return
    is_named = any(map(layout.QUOTIENT_NAME.fullmatch, header))
    if m == 1 or options.dim or is_named:
        return
    letters = {letter[1] for letter in map(_LETTER.fullmatch, header) if letter}
    is_headed_so = "a" in letters and not letters.isdisjoint("pq")
    if match or is_headed_so or convergents.has_a_column_like_them(table.numbers):
        caution(
            f"the rows are read as tuples of {m} quotients, but some columns look like "
            "convergents that are too few, shifted or damaged. To read only the quotients, "
            f"head them a1, a2, … and give the other columns other names. Or else pass dim={m}"
        )


# The fast path for long files. The excerpt is read line by line, which settles the header, the
# delimiter and the index. The body is then read in chunks.


def _rows_of_body(
    body: Body, excerpt: str, table: _Table, options: Options
) -> Iterator[tuple[int, list[Numbers]]]:
    """Yield the first line number and the integer rows of each chunk of a long file's body.

    `table` was read from `excerpt`. Raise NotPlain if the body does not plainly continue it.
    """
    rows, delimiter = table.layout.rows, table.layout.delimiter
    is_settled = len(rows) >= layout.SAMPLE_ROWS and rows[-1].line == body.after
    is_in_place = table.layout.is_in_place and table.index_column in (None, 0)
    if not (is_settled and is_in_place) or '"' in excerpt.split("\n", body.after)[-1]:
        raise NotPlain
    may_end_in_empty_cells = options.interruptions or delimiter == " "
    index = None if table.last_index is None else table.last_index + 1
    width = max(map(len, table.numbers)) if table.layout.header else None
    for line, chunk in body.chunks():
        found = bulk.rows(chunk, delimiter, index)
        has_empty_cell = not may_end_in_empty_cells and f"{delimiter}\n" in f"{chunk}\n"
        if found is None or has_empty_cell or (width and max(map(len, found), default=0) > width):
            raise NotPlain(line)
        index = None if index is None else index + len(found)
        yield line, found


def _read_in_bulk(
    excerpt: str, options: Options, name: str, body: Body
) -> tuple[_Table, list[Quotient]]:
    """Read a long table by the fast path, and return its excerpt's integers and all its tuples.

    Raise NotPlain at anything unusual or wrong, so that the caller reads it line by line.
    """
    try:
        table, tuples = _read_by_line(excerpt, options, name)
    except BadValue:
        raise NotPlain from None
    if tuples != table.numbers:
        raise NotPlain
    for line, rows in _rows_of_body(body, excerpt, table, options):
        more, error = checked(rows, tuples)
        tuples += more
        if error:
            raise NotPlain(line)
    if _looks_cut(tuples, options):
        raise NotPlain
    return table, tuples
