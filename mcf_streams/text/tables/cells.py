"""Splits a line of a table into cells, and reads integers as spreadsheets write them."""

import re
from dataclasses import dataclass, fields

from gmpy2 import mpz

from ...algorithms import JACOBI_PERRON, Algorithm, readable
from ...errors import BadValue, describe
from ...reals.formula.parser import decimal_value
from ...reals.formula.tokens import DECIMAL

# The delimiters, in the order in which we look for them. The comma is last, since it may be a
# decimal mark.
DELIMITERS = "\t;|,"
EXACT_IN_A_DOUBLE = 1 << 53
_MISSING = re.compile(r"nan|n/?a|#n/a|null|none|inf|#[a-z/0]+[!?]|#{3,}|[-?]", re.I)
NUMBER = re.compile(r"(?!.*\n)'?[+-]?\s?\.?[0-9][0-9.,'’\s]*(?:[eE][+-]?[0-9]+)?")
QUOTED = r'"[^"]*(?:""[^"]*)*"'  # a cell in quotation marks, within which such a mark is doubled


@dataclass(frozen=True)
class Options:
    """The user's options for reading a file whose layout is ambiguous. See docs/formats.md."""

    truncated: bool | None = None
    index: bool | None = None
    dim: int | None = None
    skip: int | None = None
    delimiter: str | None = None
    decimal: str | None = None
    interruptions: bool = False
    scientific: bool = False
    algorithm: str | Algorithm | None = None

    def reading(self) -> Algorithm:
        """Return the algorithm whose digits a text holds, if the text does not say."""
        return readable(self.algorithm or JACOBI_PERRON)


OPTION_NAMES = [field.name for field in fields(Options)]


def is_missing(cell: str) -> bool:
    """Return whether a cell marks a missing number, as NaN, #N/A, #DIV/0! and #### do."""
    return bool(_MISSING.fullmatch(cell))


def is_numbered_header(cells: list[str]) -> bool:
    """Return whether a row is ",0,1,2", the header that pandas writes over unnamed columns."""
    return len(cells) > 1 and cells == ["", *map(str, range(len(cells) - 1))]


def delimiter_of(lines: list[str]) -> str:
    """Return the first of `DELIMITERS` that the lines hold outside quotes, or else a space."""
    bare = [re.sub(r'"[^"]*"', "", line) for line in lines]
    return next((d for d in DELIMITERS if any(d in line.strip(" ") for line in bare)), " ")


def split(record: str, delimiter: str) -> list[str]:
    """Return the cells of a record, without the quotes and spaces around them.

    The delimiter " " stands for any run of spaces and tabs.
    """
    if delimiter == " ":
        cells = re.findall(rf"{QUOTED}[^ \t]*|[^ \t]+", record.strip()) or [""]
    elif '"' in record:
        mark = re.escape(delimiter)
        cells = re.findall(rf"{mark} *((?:{QUOTED})?[^{mark}]*)", delimiter + record)
    else:
        cells = record.split(delimiter)
    return [cell.strip().strip('"').strip() for cell in cells]


def integer(cell: str, options: Options) -> int:
    """Return the integer in a cell, which may be written as 1,234,567 or 12.0 or 1.2e1.

    Raise BadValue if it is not an integer, or if it may have lost digits and `options.scientific`
    is not set.
    """
    if cell.isascii() and cell.isdigit():
        return int(mpz(cell, 10))
    if not cell:
        raise BadValue("a cell is empty: fill it in, or delete the rows from here on")
    if not NUMBER.fullmatch(cell):
        raise BadValue(
            f"{describe(cell)} is not an integer: mend it, or delete the rows from here on"
        )
    text = _ungrouped(cell.lstrip("'+-").strip(), options.decimal)
    if not re.fullmatch(DECIMAL, text):
        raise BadValue(f"{describe(cell)} is not a number")
    value, unit = decimal_value(text)
    if value.denominator != 1:
        raise BadValue(f"{describe(cell)} is not an integer")
    if not text.isdigit() and (unit > 1 or value >= EXACT_IN_A_DOUBLE) and not options.scientific:
        raise BadValue(
            f"{describe(cell)} may have lost digits. Export it in full, or pass scientific=True "
            "to take it at face value"
        )
    return -int(value) if "-" in cell[:2] else int(value)


def _ungrouped(text: str, decimal: str | None) -> str:
    """Return a numeral without thousands separators, and with a point for its decimal mark.

    `decimal` is the mark that the user named. Without one, an ambiguous 1,234 raises BadValue.
    """
    if decimal is None and re.fullmatch(r"[1-9][0-9]{0,2}[.,][0-9]{3}", text):
        raise BadValue(
            f"the mark in {describe(text)} could be decimal or group thousands: "
            "pass decimal='.' or decimal=','"
        )
    grouped = re.match(r"[1-9][0-9]{0,2}([.,'’\s])[0-9]{3}(?:\1[0-9]{3})*(?![0-9eE])", text)
    if grouped and grouped[1] != decimal:
        text = grouped[0].replace(grouped[1], "") + text[grouped.end() :]
    return text.replace(",", ".")
