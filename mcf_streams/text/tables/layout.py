"""Finds a table's header and rows among titles, comments and empty lines."""

import re
from itertools import chain, islice, pairwise, takewhile
from typing import NamedTuple

from ...errors import BadValue, describe
from ...reals.formula.tokens import MINUS_SIGNS
from . import convergents
from .cells import (
    DELIMITERS,
    NUMBER,
    Options,
    delimiter_of,
    integer,
    is_missing,
    is_numbered_header,
    split,
)
from .records import Syntax, WithNotes, is_rule

QUOTIENT_NAME = re.compile(r"[aq]\W{0,3}_?\W{0,2}([0-9]{1,3})\W{0,2}")
LETTER = re.compile(r"([a-z])(?:[_(\[{]{0,2}[nik][)\]}]?)?")  # as in b, b_n and b(n)

_INDEX_NAME = re.compile(r"(?:[#nijk]|index|idx|id|no|nr|row|step|unnamed: 0)\.?", re.I | re.A)
_DATA = re.compile(r"[^a-df-zA-DF-Z0-9]*[0-9][^a-df-zA-DF-Z]*")
_TOTAL = re.compile(r"(?:grand )?(?:totals?|sums?):?", re.I)
_TO_ASCII = {**MINUS_SIGNS, **str.maketrans("０１２３４５６７８９", "0123456789")}
# The only characters that an empty row, a ruled line or a line of dots may hold.
_FILLER = ' \t,;|"-:=.…`\xa0\x1a'
_NUMBERS_ALONE = Syntax()

SAMPLE_ROWS = 50  # the delimiter is found from this many rows of numbers
SAMPLE_LINES = 500  # the lines at the top of a file from which its layout is found


class TextRow(NamedTuple):
    """A row of a table as text: its line number, and its cells before they are read as numbers."""

    line: int
    cells: list[str]

    def error(self, message: object) -> BadValue:
        """Return a BadValue whose message starts with this row's line number."""
        return BadValue(f"line {self.line}: {message}")

    def is_wide(self) -> bool:
        """Return whether more than one cell is filled."""
        return sum(map(bool, self.cells)) > 1

    def columns(self, wanted: list[int]) -> "TextRow":
        """Return the row with only the cells at the positions `wanted`, in that order."""
        return TextRow(self.line, [self.cells[i] for i in wanted if i < len(self.cells)])


class Layout(NamedTuple):
    """The header and the data rows that were found in a text, and how they were laid out."""

    header: list[str]  # the names of the columns, in lower case; empty if there is no header
    rows: list[TextRow]  # the data rows, without columns of notes and empty columns
    delimiter: str
    is_in_place: bool  # whether each column of `rows` has the same position as in the text
    empty: list[str]  # the names of empty columns to the right of the data
    is_run: bool = False  # whether the rows are one list of terms, wrapped over several lines
    match: convergents.Match | None = None  # the quotients, if other columns list their convergents


def index_columns(header: list[str]) -> list[int]:
    """Return the positions of the columns whose names mark an index, such as "n".

    An unnamed first column counts too, since that is how pandas writes its index.
    """
    return [i for i, name in enumerate(header) if _INDEX_NAME.fullmatch(name) or not (i or name)]


def find(text: str, options: Options, may_list_convergents: bool) -> Layout:
    """Return the header, the data rows and the delimiter of a table.

    Titles, comments, a row of units and columns of notes are left out. Raise BadValue if there is
    no data, or if a line that would be left out could be a damaged row.
    """
    rows, delimiter = _rows(text, options)
    start = next((i for i, row in enumerate(rows) if _is_data(row.cells)), len(rows))
    match = _match_of_convergents(rows, options) if rows and may_list_convergents else None
    if match and match.tuples:
        for row in rows[: match.titles]:
            _check_title(row, len(rows[-1].cells), False)
        return Layout([], rows[match.titles :], delimiter, False, [], match=match)
    is_run = options.dim == 1 and not options.index and _unwrap(rows[start:])
    is_in_order = not is_run
    # Look above the data for a header that names the quotients, and keep only those columns.
    for i in range(min(start, len(rows) - 1)):
        wanted = _named_columns(rows[i].cells, delimiter)
        if wanted and len(rows[i + 1].cells) == len(rows[i].cells):
            _check_widths(rows[i], rows[i + 1 :])
            _check_for_a_total(rows[i + 1 :], wanted[-1])
            is_in_order = wanted == list(range(len(rows[i].cells)))
            rows, start = [row.columns(wanted) for row in rows[i:]], 1
            if not _is_data(rows[1].cells) and not re.search(r"\d", "".join(rows[1].cells)):
                # A row with no numeral just below the header gives the units, and is left out.
                _check_title(rows.pop(1), len(wanted), True)
            break
    if start >= len(rows):
        has_numbers = len(rows) > 1 and any(map(NUMBER.fullmatch, rows[-1].cells))
        hint = ". If some columns are notes, head the quotients a1, a2, …" if has_numbers else ""
        raise BadValue(f"there is no row of integers{hint}")
    width = len(rows[start].cells)
    for i, row in enumerate(rows[:start], 1):
        _check_title(row, width, i == start)
    header = rows[start - 1].cells if start and len(rows[start - 1].cells) == width else []
    used = {i for row in rows[start:] for i, cell in enumerate(row.cells) if cell}
    end = max(used, default=-1) + 1
    if gaps := [name for i, name in enumerate(header[:end]) if name and i not in used]:
        raise empty_column(rows[start], gaps[0])
    if options.dim == 1 and end > len(used) > 2 and not header:
        raise rows[start].error(
            "every line has an empty cell in one place, where a term may be missing: fill it in, "
            "or delete that cell"
        )
    kept, empty = sorted(used), list(filter(None, header[end:]))
    names = [header[i].lower() for i in kept if i < len(header)]
    data = [row.columns(kept[: len(row.cells)]) for row in rows[start:]]
    return Layout(names, data, delimiter, is_in_order and len(used) == end, empty, is_run, match)


def _match_of_convergents(rows: list[TextRow], options: Options) -> convergents.Match | None:
    """Return the quotients whose convergents the rows list; None if a header names other quotients.

    In a header such as a,b,A1,A2,A3, the A's head the convergents, and do not count as quotients.
    """
    if match := convergents.find([row.cells for row in rows], options):
        for row in rows[: match.titles]:
            named = set(_named_columns(row.cells, " ")) - set(index_columns(row.cells))
            if named != set(match.columns) and not named <= set(match.convergents):
                return None
    return match


def _unwrap(rows: list[TextRow]) -> bool:
    """Remove, in place, the empty cells left where one list of terms wraps next to its commas.

    Return whether some line starts with a comma, which shows that the rows are such a list. Raise
    BadValue if two of its lines then have no comma between them, since a number may be split.
    """
    if not rows or not rows[0].cells[0]:
        return False
    commas = [(not above.cells[-1]) + (not row.cells[0]) for above, row in pairwise(rows)]
    is_run = any(not row.cells[0] for row in rows)
    if 2 in commas or not all(_is_data(row.cells[-1:]) for row in rows):
        return False
    if is_run and 0 in commas:
        raise rows[commas.index(0) + 1].error(
            "no comma parts this line from the last, and others have one: add it, or join the "
            "lines if a number is split"
        )
    if commas and 0 not in commas:
        for row in rows:
            row.cells[:] = row.cells[not row.cells[0] : None if row.cells[-1] else -1]
    return is_run


def empty_column(first: TextRow, name: str) -> BadValue:
    """Return the error for a named column that holds nothing. `first` is the first data row."""
    return first.error(f"the column {describe(name)} is empty")


def find_notes(text: str, options: Options) -> WithNotes | None:
    """Return the rules for reading rows if the header has quotient and text columns; else None."""
    for record, line in islice(_NUMBERS_ALONE.lines(text), SAMPLE_LINES):
        if not line.strip(_FILLER):
            continue
        if _is_data(split(line, options.delimiter or delimiter_of([line]))):
            break
        for delimiter in options.delimiter or f"{DELIMITERS} ":
            names = split(line, delimiter)
            if 0 < len(columns := _named_columns(names, delimiter)) < len(names):
                notes = WithNotes(record, delimiter, len(names), columns)
                if _fits_the_first_row(text, notes):
                    return notes
    return None


def _fits_the_first_row(text: str, notes: WithNotes) -> bool:
    """Return whether the first row below the header of `notes` has its width and delimiter.

    If not, what looked like a header is a title, such as "Values of a1".
    """
    for record, line in notes.lines(text, notes.header):
        if record.text.strip(_FILLER) and not is_rule(record.text):
            has_other_delimiter = notes.delimiter == " " and delimiter_of([line]) != " "
            return len(split(line, notes.delimiter)) == notes.width and not has_other_delimiter
    return False


def without_notes(text: str, options: Options) -> str:
    """Return the text without its data rows if it has columns of notes; otherwise all of it.

    Comments that describe the table are sought in the result, since a note may look like one.
    """
    if (notes := find_notes(text, options)) is None:
        return text
    below = [record.text for record in notes.records(text, notes.header)]
    return text[: notes.header.end] + "\n".join(filter(notes.is_comment, below))


def _rows(text: str, options: Options) -> tuple[list[TextRow], str]:
    """Return the rows of a table, split into cells, and the delimiter that splits them.

    Titles and the header are included; comments, empty rows and ruled lines are not. Raise BadValue
    if a line of dots stands for rows that were left out in the middle.
    """
    text = text.translate(_TO_ASCII)
    notes = find_notes(text, options)
    if notes is None and text.rstrip().endswith((" ...", ",...", " …", ",…")):
        text = text.rstrip().rstrip(".…").rstrip(", ")
    records = _NUMBERS_ALONE.lines(text)
    if notes:
        above = takewhile(lambda found: found[0].line <= notes.header.line, records)
        records = chain(above, notes.lines(text, notes.header))
    lines: list[tuple[int, str]] = []
    dots = None  # the line number of a "..." that has come after some data, if any
    for record, line in records:
        if line.strip(_FILLER) or line.strip() in ("-", '""'):
            if dots is not None:
                raise BadValue(f"line {dots}: the dots leave rows out: delete all from here on")
            if lines and lines[-1][1].strip() == '""' and not _DATA.fullmatch(line):
                lines.pop()  # a lone "" above a title or header is an empty row, not a lost number
            lines.append((record.line, line))
        elif lines and re.search(r"\.\.|…", line):
            is_below_a_noted_row = notes is not None and lines[-1][0] > notes.header.line
            if is_below_a_noted_row or _DATA.fullmatch(lines[-1][1]):
                dots = record.line
    first = [line for _, line in lines[:SAMPLE_LINES] if not is_rule(line)]
    sample = [line for line in first if _DATA.fullmatch(line)][:SAMPLE_ROWS] or first[-1:]
    delimiter = notes.delimiter if notes else options.delimiter or delimiter_of(sample)
    return _without_rules([TextRow(n, split(line, delimiter)) for n, line in lines]), delimiter


def _without_rules(rows: list[TextRow]) -> list[TextRow]:
    """Return the rows without the ruled lines, such as #####, among them.

    Among rows of several cells, a lone ##### is a ruled line. In a single column it may be a number
    too wide for a spreadsheet's cell, and is kept. Rows never get longer, so the row below decides.
    """
    if not any(is_rule(row.cells[0]) for row in rows):
        return rows
    first = next((row for row in rows if _is_data(row.cells)), None)
    is_above_a_wide_row = first is None or first.is_wide()
    kept = []
    for row in reversed(rows):
        if not (is_above_a_wide_row and len(row.cells) == 1 and is_rule(row.cells[0])):
            kept.append(row)
        if _is_data(row.cells):
            is_above_a_wide_row = row.is_wide()
    return kept[::-1]


def _is_data(cells: list[str]) -> bool:
    """Return whether every filled cell is a number, except in pandas' header ",0,1,2"."""
    return not is_numbered_header(cells) and all(NUMBER.fullmatch(cell) for cell in cells if cell)


def _named_columns(header: list[str], delimiter: str) -> list[int]:
    """Return the positions of the header's index column, if any, and of the quotients in order.

    The other columns are notes. Return [] unless the quotients are named a1, a2, …, from 0 or 1
    with no gap, or else a, b, … beside columns that are named by words.
    """
    names = [name.lower() for name in header]
    index = index_columns(names)[:1]
    matches = map(QUOTIENT_NAME.fullmatch, names)
    if found := sorted((int(match[1]), i) for i, match in enumerate(matches) if match):
        first = min(found[0][0], 1)
        has_no_gap = [k for k, _ in found] == list(range(first, first + len(found)))
        return index + [i for _, i in found] if has_no_gap else []
    others = {i: name for i, name in enumerate(names) if i not in index}
    letters = {i: match[1] for i, name in others.items() if (match := LETTER.fullmatch(name))}
    words = [name for i, name in others.items() if i not in letters]
    are_notes = words and not any(NUMBER.fullmatch(w) or convergents.P_OR_Q.match(w) for w in words)
    is_in_order = letters and "abcdefg".startswith("".join(letters.values()))
    may_be_a_sentence = delimiter == " " and not index
    return index + list(letters) if are_notes and is_in_order and not may_be_a_sentence else []


def _check_widths(header: TextRow, rows: list[TextRow]) -> None:
    """Raise BadValue if a row has a filled cell beyond the header's last column."""
    for row in rows:
        if any(row.cells[len(header.cells) :]):
            raise row.error(
                "the row has more cells than the header. If one number is split, pass the "
                "delimiter= that does not split it"
            )


def _check_for_a_total(rows: list[TextRow], column: int) -> None:
    """Raise BadValue if the last row is labelled as a total, and holds the sum of `column`.

    Where a column holds notes, a spreadsheet's row of sums would otherwise pass for a tuple.
    """
    if len(rows) == 1 or not any(map(_TOTAL.fullmatch, rows[-1].cells)):
        return
    try:
        *terms, last = [integer(row.cells[column], Options()) for row in rows]
    except (BadValue, IndexError):
        return  # a cell that is missing or no integer is reported later, with its own message
    if sum(terms) == last:
        raise rows[-1].error("this row holds the totals of the others: delete it, or its label")


def _check_title(row: TextRow, width: int, is_last: bool) -> None:
    """Raise BadValue if a row above the data could be a damaged data row, and not a title.

    `width` is the number of cells in a data row. `is_last` says that this row is just above the
    data.
    """
    parts = " ".join(row.cells).split()
    words = [w for part in parts if not is_missing(part) for w in re.findall(r"[^\W\d_]{2,}", part)]
    numeric = [is_missing(p) or bool(re.match(r"(?![A-Za-zα-ωΑ-Ω]).{0,2}\d", p)) for p in parts]
    if not any(numeric) or (not row.cells[0] and all(map(str.isdigit, parts))):
        return
    is_prose = len(words) >= 2 and not all(map(NUMBER.fullmatch, row.cells[:width]))
    is_caption = words and not numeric[0] and not (is_last and sum(numeric) == width)
    if not (is_prose or is_caption):
        raise row.error(
            f"{describe(' '.join(parts))} could be a title or a damaged row: mend it, or pass "
            f"skip={row.line}"
        )
