"""Bytes to text to a listing, and a listing to a file."""

import codecs
import os
import re
from pathlib import Path
from typing import Any, BinaryIO

from ..algorithms import JACOBI_PERRON, Algorithm, readable
from ..errors import BadType, BadValue, MCFError, describe, whole
from ..support.limits import MAX_FILE_BYTES
from .listing import Listing, Status
from .notation import brackets, digit_lists
from .saved import reading, writing
from .saved.replacing import replacing
from .tables import layout, oeis
from .tables.cells import OPTION_NAMES, Options

_MARKS = [  # UTF-32 first, since its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_BATCH = 1 << 16  # tuples written at once: most repeat within it, and its text is small
_TOO_LARGE = f"the input is too large: the limit is {MAX_FILE_BYTES >> 20} MiB"


def parse(text: str, options: Options, name: str = "") -> Listing:
    """Any of the formats. `name` is that of the file, if the text comes from one."""
    if not isinstance(text, str):
        raise BadType(f"expected text, not {describe(text)}")
    if len(text) > MAX_FILE_BYTES:
        raise BadValue(_TOO_LARGE)
    text = text.lstrip("\ufeff")
    if not text.strip():
        raise BadValue("the text is empty")
    if "\0" in text:
        raise BadValue("this is not text: export a spreadsheet as CSV, or pass its encoding=")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    listing = _in_any_format(text, options, name)
    if options.algorithm is not None:  # bracket notation does not say
        listing = listing._replace(algorithm=readable(options.algorithm))
    dim = (
        len(listing.tuples[0]) if listing.algorithm is JACOBI_PERRON else listing.dim or options.dim
    )
    listing = listing._replace(dim=dim)
    if options.dim not in (None, dim):
        raise BadValue(f"the text has dimension {dim}, not {options.dim}")
    if options.truncated is None or (listing.period and not options.truncated):
        return listing
    status: Status = "truncated" if options.truncated else "ended"
    return listing._replace(status=status, preperiod=0, period=0)


def _in_any_format(text: str, options: Options, name: str) -> Listing:
    if digit_lists.is_digit_list(text):
        return digit_lists.parse(text, options)
    is_notation, is_entry = brackets.is_notation(text), oeis.is_entry(text)
    if text.lstrip().startswith("{") and not brackets.is_braced_list(text):
        return reading.read_json(text, options)
    if not (is_notation or is_entry) or layout.find_notes(text, options):  # a note can be anything
        return reading.read_table(text, options, name)
    if is_entry:
        return oeis.parse(text)
    if name and re.fullmatch(r"[-0-9,\s\[\]{}]*", text):
        return _dumped_list(text)
    brackets.warn_of_a_possible_period(text)
    return brackets.parse(text)


def _dumped_list(text: str) -> Listing:
    """A file that holds a bare list, as a program prints one, need not hold all of it."""
    listing = brackets.parse(text)
    if listing.period and len(listing.tuples[0]) == 1:
        return listing
    if text.count("[") > 1:
        raise BadValue(
            "the inner lists could be tuples or coordinates: pass tuples to MCF.from_quotients, "
            "or the text to MCF.parse"
        )
    return Listing(listing.tuples, "truncated")


def checked_options(given: dict[str, Any]) -> Options:
    for name in given.keys() - OPTION_NAMES:
        raise BadType(f"unknown option {describe(name)}: there are {', '.join(OPTION_NAMES)}")
    options = Options(**given)
    for name, least in ("dim", 1), ("skip", 0):
        if (value := getattr(options, name)) is not None:
            whole(name, value, least)
    if options.decimal not in (None, ".", ","):
        raise BadValue("decimal must be '.' or ','")
    if options.delimiter not in (None, *",;\t|: "):
        raise BadValue("delimiter must be a comma, semicolon, colon, bar, tab or space")
    return options


def decode(data: bytes, encoding: str | None) -> str:
    """A wrong guess at a legacy code page spoils only titles: they all write digits as ASCII."""
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    start = data[:200]
    if encoding is None and start.count(0) > len(start) // 4:
        encoding = "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except (UnicodeError, LookupError) as error:
        if encoding:
            raise BadValue(
                f"cannot read this as {encoding} ({error}): pass its encoding="
            ) from None
        return data.decode("cp1252", errors="replace")


def read(file: BinaryIO, name: str, encoding: str | None, options: Options) -> Listing:
    try:
        if file.seekable() and os.fstat(file.fileno()).st_size > MAX_FILE_BYTES:
            raise BadValue(_TOO_LARGE)
        data = file.read(MAX_FILE_BYTES + 1)
        if len(data) > MAX_FILE_BYTES:
            raise BadValue(_TOO_LARGE)
        return parse(decode(data, encoding), options, os.path.basename(name))
    except MCFError as error:
        error.args = (f"{name}: {error}",)
        raise


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise BadType(f"expected a path, not {describe(path)}")
    if "\0" in (name := os.fsdecode(path)):
        raise BadValue(f"the path {describe(name)} holds a null character")
    return Path(os.path.expanduser(name))


def format_of(path: Path, algorithm: Algorithm = JACOBI_PERRON) -> writing.Format:
    if (suffix := path.suffix.lower()[1:]) not in writing.FORMATS:
        raise BadValue(f"cannot tell the format of {describe(path.name)}: end it in .json or .csv")
    return writing.formats_for(algorithm)[suffix]


def write(path: Path, form: writing.Format, listing: Listing) -> None:
    tuples, dim = listing.tuples, listing.dim or len(listing.tuples[0])
    with replacing(path) as file:
        file.write(form.head(dim))
        for start in range(0, len(tuples), _BATCH):
            file.write(form.rows(tuples[start : start + _BATCH], start, dim))
        file.write(form.foot(listing))
