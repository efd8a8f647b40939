"""Finds a table's header and rows among titles, comments and empty lines."""

import re
from typing import NamedTuple

from ..errors import BadValue, describe
from ..reals.formula import MINUS_SIGNS
from .cells import NUMBER, Options, delimiter_of, is_comment, is_missing, split

QUOTIENT_NAME = re.compile(r"[aq]\W{0,3}_?\W{0,2}([0-9]{1,3})\W{0,2}")

_INDEX_NAME = re.compile(r"(?:[#nijk]|index|idx|id|no|nr|row|step|unnamed: 0)\.?")
_DATA = re.compile(r"[^a-df-zA-DF-Z]*[0-9][^a-df-zA-DF-Z]*")
_PLAIN = {**MINUS_SIGNS, **str.maketrans("０１２３４５６７８９", "0123456789")}
_SAMPLE = 50  # lines from which the delimiter is read


class Row(NamedTuple):
    line: int
    cells: list[str]

    def error(self, message: object) -> BadValue:
        return BadValue(f"line {self.line}: {message}")

    def columns(self, wanted: list[int]) -> "Row":
        return Row(self.line, [self.cells[i] for i in wanted if i < len(self.cells)])


def index_columns(header: list[str]) -> list[int]:
    """pandas leaves the index, its first column, unnamed."""
    return [i for i, name in enumerate(header) if _INDEX_NAME.fullmatch(name) or not (name or i)]


def find(text: str, options: Options) -> tuple[list[str], list[Row], str]:
    """The header in lower case (empty if there is none), the rows of data, and the delimiter."""
    rows, delimiter = _rows(text, options)
    start = next((i for i, row in enumerate(rows) if _is_data(row)), len(rows))
    for i in range(min(start, len(rows) - 1)):
        if wanted := _named_columns(rows[i], rows[i + 1]):
            _check_widths(rows[i], rows[i + 1 :])
            rows, start = [row.columns(wanted) for row in rows[i:]], 1
            if not _is_data(rows[1]) and not re.search(r"\d", "".join(rows[1].cells)):
                _check_title(rows.pop(1), len(wanted), True)  # a row of units
            break
    if start >= len(rows):
        raise BadValue(f"there is no row of integers{_hint(text, rows)}")
    width = len(rows[start].cells)
    for i, row in enumerate(rows[:start], 1):
        _check_title(row, width, i == start)
    header = rows[start - 1].cells if start and len(rows[start - 1].cells) == width else []
    used = sorted({i for row in rows[start:] for i, cell in enumerate(row.cells) if cell})
    for i, name in enumerate(header):
        if name and i not in used:
            raise rows[start].error(f"the column {describe(name)} is empty")
    names = [header[i].lower() for i in used if i < len(header)]
    return names, [row.columns(used) for row in rows[start:]], delimiter


def _hint(text: str, rows: list[Row]) -> str:
    if "[" in text:
        return ". Bracket notation or JSON must stand alone, with no name before it"
    has_numbers = len(rows) > 1 and any(map(NUMBER.fullmatch, rows[-1].cells))
    return ". If some columns are notes, head the quotients a1, a2, …" * has_numbers


def _rows(text: str, options: Options) -> tuple[list[Row], str]:
    lines: list[tuple[int, str]] = []
    gap = 0  # a line of dots below some data
    text = text.translate(_PLAIN)
    if text.rstrip().endswith((" ...", ",...", " …", ",…")):
        text = text.rstrip().rstrip(".…").rstrip(", ")
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        is_header = bool(re.match(r"#[,;\t]\w", line))
        if number > (options.skip or 0) and (is_header or not is_comment(line)):
            line = re.sub(r"\s#\s.*", "", line) if "#" in line else line
            if printed := re.fullmatch(r"\s*\(([^(),]+,[^()]*)\),?\s*", line):
                line = printed[1].rstrip(", ")
            if line.strip(' \t,;|"-:=.…`\xa0\x1a') or line.strip() in ("-", '""'):
                if gap:
                    raise BadValue(f"line {gap}: the dots leave rows out: delete all from here on")
                if lines and lines[-1][1].strip() == '""' and not _DATA.fullmatch(line):
                    lines.pop()  # above a header, that was an empty row and no empty cell
                lines.append((number, line))
            elif lines and re.search(r"\.\.|…", line) and _DATA.fullmatch(lines[-1][1]):
                gap = number
    first = [line for _, line in lines[: 10 * _SAMPLE]]
    sample = [line for line in first if _DATA.fullmatch(line)][:_SAMPLE] or first[-1:]
    delimiter = options.delimiter or delimiter_of(sample)
    return [Row(number, split(line, delimiter)) for number, line in lines], delimiter


def _is_data(row: Row) -> bool:
    is_numbered_header = row.cells[1:] and row.cells == ["", *map(str, range(len(row.cells) - 1))]
    return not is_numbered_header and all(NUMBER.fullmatch(cell) for cell in row.cells if cell)


def _named_columns(header: Row, below: Row) -> list[int]:
    """If the header names a1, a2, …: its index and those columns, in order. The rest are notes."""
    names = [cell.lower() for cell in header.cells]
    found = sorted((int(m[1]), i) for i, n in enumerate(names) if (m := QUOTIENT_NAME.fullmatch(n)))
    numbers = [k for k, _ in found]
    is_complete = numbers and numbers in (list(range(s, s + len(found))) for s in (0, 1))
    if not is_complete or len(below.cells) != len(names):
        return []
    return index_columns(names)[:1] + [i for _, i in found]


def _check_widths(header: Row, rows: list[Row]) -> None:
    for row in rows:
        if any(row.cells[len(header.cells) :]):
            raise row.error(
                "the row has more cells than the header. If one number is split, pass the "
                "delimiter= that does not split it"
            )


def _check_title(row: Row, width: int, is_last: bool) -> None:
    """A line above the data must be plainly words: a damaged first row must not pass for one."""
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
