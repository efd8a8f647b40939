"""Reads tables with one tuple a row.

Where a table is ambiguous, the error names the argument that would settle it.
"""

import re
from itertools import pairwise
from typing import NamedTuple

from ...algorithms import JACOBI_PERRON
from ...algorithms.coordinate_order import OTHER_ORDER
from ...errors import BadValue, brief, describe
from ...expression.sources.checking import checked
from ...kernel.matrices import Quotient
from ...reals.formula.tokens import check_commas
from . import admissible, bulk, convergents, layout
from .cells import Options, integer
from .excerpts import Body, NotPlain
from .layout import Layout, TextRow

# If a table's first column counts up, it may be a row index, as in an OEIS b-file. We assume so
# without asking if there are at least this many rows, and that column cannot hold valid quotients.
_CLEAR_B_FILE = 8
_NAME_THEM = "If only some columns are quotients, head those a1, a2, … and the others otherwise"


class _Table(NamedTuple):
    """The integers of a table, not yet checked to be the tuples of an expansion."""

    layout: Layout
    numbers: list[Quotient]  # the integers of each row, without the index
    index_column: int | None = None
    last_index: int | None = None

    def error(self, i: int, message: object) -> BadValue:
        """Return the error for row i of the numbers, with its line number if that is known."""
        rows = self.layout.rows
        return rows[i].error(message) if i < len(rows) else BadValue(f"row {i + 1}: {message}")


def read(
    text: str, options: Options, name: str, body: Body | None, is_ours: bool = False
) -> list[Quotient]:
    """Return the tuples in a table. `name` is the file's name.

    If `is_ours`, we wrote the table, so its rows are tuples and nothing is left to infer. With a
    `body`, `text` is only a long file's first and last lines; an irregular body raises NotPlain.
    """
    found = layout.find(text, options, not is_ours and options.reading() in OTHER_ORDER)
    if found.match and found.match.tuples:
        if body:
            raise NotPlain
        return _beside_convergents(found.match, options)
    may_infer = not is_ours and options.reading() is JACOBI_PERRON
    if not (is_ours or found.header or options.skip is not None):
        _check_for_pandas(found, name)
    table = _parse_table(found, text, options, name, may_infer)
    if body:
        _read_the_body(table, body, text, options)
    return _checked_tuples(table, text, options) if may_infer else table.numbers


def _beside_convergents(match: convergents.Match, options: Options) -> list[Quotient]:
    """Return only the quotients of a table that lists their convergents too."""
    if options.algorithm is None and match.columns != sorted(match.columns):
        raise BadValue(
            "the table's convergents fit its quotients only in the order of the columns "
            f"{', '.join([str(j + 1) for j in match.columns])}. If it divides by the first "
            'remainder, pass algorithm="bernstein". To read the columns in that order, pass '
            'algorithm="jacobi-perron"'
        )
    return match.tuples if options.reading() is JACOBI_PERRON else [a[::-1] for a in match.tuples]


def _check_for_pandas(found: Layout, name: str) -> None:
    """Raise BadValue if the first row is 0,1,…, which pandas writes over unnamed columns."""
    first = found.rows[0]
    is_csv = found.delimiter == "," if first.is_wide() else name.lower().endswith(".csv")
    if is_csv and found.rows[1:] and all(cell == str(i) for i, cell in enumerate(first.cells)):
        raise first.error(
            f"{describe(','.join(first.cells))} could be data, or the header that pandas writes: "
            f"pass skip={first.line} for a header, or skip=0"
        )


def _parse_table(found: Layout, text: str, options: Options, name: str, may_infer: bool) -> _Table:
    """Return the integers of a table, with its index column, if any, checked and removed."""
    numbers = [_numbers(row, options, found) for row in found.rows]
    width, named = len(numbers[0]), layout.index_columns(found.header)
    is_full = width == 1 or (may_infer and options.dim == width)
    if found.is_run or options.index is False or (is_full and not options.index):
        return _Table(found, numbers)
    is_b_file = width == 2 and (
        re.fullmatch(r"b[0-9]{6}\.txt", name)
        or re.search(r"(?m)^#.*\bA[0-9]{6}\b", layout.without_notes(text, options))
    )
    is_said = named or options.index or (may_infer and is_b_file)
    if not (is_said or (may_infer and _starts_with_an_index(found, numbers, options))):
        return _Table(found, numbers)
    column = named[0] if named else 0
    _check_index(found.rows, numbers, column, options)
    others = [row[:column] + row[column + 1 :] for row in numbers]
    return _Table(found, others, column, numbers[-1][column])


def _numbers(row: TextRow, options: Options, found: Layout) -> Quotient:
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
    if found.delimiter == "," and not options.delimiter and any(is_padded) and not is_padded[0]:
        raise row.error("the comma may be part of a number: pass delimiter=',' or delimiter=';'")
    try:
        return tuple([integer(cell, options) for cell in cells])
    except BadValue as error:
        may_be_a_note = row.is_wide() and "a1" not in found.header
        raise row.error(f"{error}. {_NAME_THEM}" if may_be_a_note else error) from None


def _starts_with_an_index(found: Layout, numbers: list[Quotient], options: Options) -> bool:
    """Return whether the first column is an index, though no header or option says so.

    Raise BadValue if it counts up and nothing shows whether it is one.
    """
    width, first, length = len(numbers[0]), numbers[0][0], len(numbers)
    counts = [row[0] for row in numbers] == list(range(first, first + length))
    is_named = found.header and layout.QUOTIENT_NAME.fullmatch(found.header[0])
    is_ruled_out = is_named or options.dim not in (None, 1, width - 1)
    if not counts or is_ruled_out or length < (2 if first in (0, 1) else 4):
        return False
    is_like_a_b_file = found.delimiter == " " and width == 2 and length >= _CLEAR_B_FILE
    if options.dim == width - 1 or (is_like_a_b_file and admissible.first_misfit(numbers)):
        return True
    raise found.rows[0].error(
        "the first column counts up, so it may be an index: pass index=True or index=False"
    )


def _check_index(
    rows: list[TextRow], numbers: list[Quotient], column: int, options: Options
) -> None:
    """Raise BadValue unless `column` counts up from 0 or 1, and each row has a quotient beside it.

    With `options.index` the count may start anywhere.
    """
    for row, values in zip(rows, numbers):
        if len(values) < max(column + 1, 2):
            raise row.error("there is an index and no quotient")
    if numbers[0][column] not in (0, 1) and not options.index:
        raise rows[0].error(
            f"the index starts at {brief(numbers[0][column])}, so the first terms are missing: add "
            "them. If none is missing, pass index=True"
        )
    for row, (before, after) in zip(rows[1:], pairwise(values[column] for values in numbers)):
        if after != before + 1:
            raise row.error(
                f"index {brief(after)} follows {brief(before)}: a row is missing or out of order. "
                "If this column holds quotients, pass index=False"
            )


def _read_the_body(table: _Table, body: Body, excerpt: str, options: Options) -> None:
    """Add the rows of a long file's body to the table that was read from its excerpt.

    This is the fast path. It raises NotPlain unless the body is rows of plain integers, laid out as
    in the excerpt. Only then is the result sure to be the same as from reading line by line.
    """
    rows, delimiter = table.layout.rows, table.layout.delimiter
    is_settled = len(rows) >= layout.SAMPLE_ROWS and rows[-1].line == body.after
    is_in_place = table.layout.is_in_place and table.index_column in (None, 0)
    width = max(map(len, table.numbers))
    is_run = options.dim == 1 and width > 1
    if is_run or not (is_settled and is_in_place) or '"' in excerpt.split("\n", body.after)[-1]:
        raise NotPlain
    may_end_in_empty_cells = options.interruptions or delimiter == " "
    index = None if table.last_index is None else table.last_index + 1
    known: dict[str, Quotient] = {}
    for line, chunk in body.chunks():
        found = bulk.rows(chunk, delimiter, known, index)
        has_empty_cell = not may_end_in_empty_cells and f"{delimiter}\n" in f"{chunk}\n"
        is_too_wide = found and table.layout.header and max(map(len, found)) > width
        if found is None or has_empty_cell or is_too_wide:
            raise NotPlain(line)
        index = None if index is None else index + len(found)
        table.numbers.extend(found)


def _checked_tuples(table: _Table, text: str, options: Options) -> list[Quotient]:
    """Return a table's rows as Jacobi–Perron tuples, or raise BadValue at the first bad row."""
    if table.layout.empty:
        raise layout.empty_column(table.layout.rows[0], table.layout.empty[0])
    if len(table.numbers[0]) > 1:
        _check_the_columns(table, options)
    table = _in_the_dimension(table, text, options)
    tuples, error = checked(table.numbers)
    if error:
        raise table.error(len(tuples), error)
    if len(tuples) > 1 and len(tuples[-1]) < len(tuples[-2]) and not options.interruptions:
        short = "the last row is short, as in a cut file. If it is whole, pass interruptions=True"
        raise table.error(len(tuples) - 1, short)
    return tuples


def _check_the_columns(table: _Table, options: Options) -> None:
    """Raise BadValue if there is a sign that the rows are not tuples in the order they stand.

    A header a1, a2, … turns the check off. `dim=` or `algorithm=` turns off parts of it.
    """
    rows, m = table.numbers, len(table.numbers[0])
    names = [name for i, name in enumerate(table.layout.header) if i != table.index_column]
    numbered = [match and match[1] for match in map(layout.QUOTIENT_NAME.fullmatch, names)]
    letters = "".join(match[1] for match in map(layout.LETTER.fullmatch, names) if match)
    in_order = "".join(sorted(letters))
    if len(letters) == m and letters != in_order and in_order in "abcdefgh xyz":
        raise BadValue(
            f"the columns stand in the order {', '.join(names)}: to say which is which, head them "
            + ",".join(f"a{in_order.index(letter) + 1}" for letter in letters)
        )
    if options.dim == m or numbered == [str(i + 1) for i in range(m)]:
        return
    has_convergents = table.layout.match or {"p", "q"} & {*letters}
    if has_convergents or admissible.grows_as_convergents_do(rows):
        raise BadValue(
            "some columns look like convergents, but are too few, shifted, rounded or damaged. "
            f"{_NAME_THEM}. If all are quotients, pass dim={m}"
        )
    if options.dim:
        return
    if options.algorithm is None and (i := admissible.first_misfit(rows)):
        raise table.error(
            i,
            f"no expansion has the tuple {describe(rows[i])}, since its first entry must be the "
            "greatest, and positive. If one run of terms fills the lines, pass dim=1. If each row "
            f"is a coordinate, pass dim={len(rows)}. {_NAME_THEM}. If the rows are another "
            'algorithm\'s digits, name it, as in algorithm="bernstein". To take them as they '
            'stand, pass algorithm="jacobi-perron"',
        )
    if not names and table.index_column is None and admissible.may_pass_by_chance(rows):
        doubt = f"each row could be one tuple, or a run of terms: pass dim={m} or dim=1"
        if 1 < len(rows) < m:
            doubt += f". If each row is a coordinate, pass dim={len(rows)}"
        raise table.error(0, doubt)


def _in_the_dimension(table: _Table, text: str, options: Options) -> _Table:
    """Return the table rearranged to one tuple a row, if `dim=` shows that it has another layout.

    With `dim=1` the terms may run along the lines. With `dim=m`, m rows are the coordinates.
    """
    found, numbers = table.layout, table.numbers
    width, is_indexed = len(numbers[0]), table.index_column is not None
    may_be_indexed = width == 2 and len(numbers) > 1 and options.index is None and not found.is_run
    if options.dim == 1 and not (is_indexed or may_be_indexed):
        if found.delimiter == "," and not options.delimiter:
            check_commas(text)
        rows = [row for row, values in zip(found.rows, numbers) for _ in values]
        return _Table(found._replace(rows=rows), [(n,) for values in numbers for n in values])
    if options.dim in (None, width):
        return table
    has_names = any(name[:1].isalpha() for name in found.header)
    if options.dim == len(numbers) > 1 and len({*map(len, numbers)}) == 1 and not has_names:
        columns = list(zip(*numbers))
        if admissible.first_misfit(columns) is None:
            return _Table(found._replace(rows=found.rows[:1] * width), columns)
    raise table.error(0, f"the row has {width} quotients, and the dimension is {options.dim}")
