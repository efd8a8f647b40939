"""Bytes to text to a listing, and a listing to a file."""

import codecs
import io
import os
import re
import stat
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, TextIO

from ..algorithms import JACOBI_PERRON, Algorithm, readable
from ..errors import (
    BadType,
    BadValue,
    InputExhausted,
    MCFError,
    brief,
    checked_int,
    concerning,
    describe,
)
from ..reals.formula.tokens import MINUS_SIGNS
from ..support.cautions import caution
from ..support.limits import MAX_FILE_BYTES
from .listing import Listing, Status
from .notation import brackets, consoles, digit_lists, numerals
from .saved import reading, writing
from .saved.prefix import Prefix
from .saved.replacing import replace
from .tables import excerpts, layout, oeis
from .tables.cells import OPTION_NAMES, Options
from .tables.excerpts import Body, NotPlain

# Byte order marks. UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_LIMIT = f"the limit is {MAX_FILE_BYTES >> 20} MiB"


def parse(text: str, options: Options) -> Listing:
    """Return the listing that a text holds, in any of the formats."""
    if not isinstance(text, str):
        raise BadType(f"expected text, not {describe(text)}")
    return _parsed(io.StringIO(text, newline=None), len(text), options, "")


def _parsed(file: TextIO, size: int, options: Options, name: str) -> Listing:
    """Return the listing in an open text file of this size, whose name is `name` or "".

    A long table is read from an excerpt and its plain rows if it can be, and otherwise whole.
    """
    where = ""
    if parts := excerpts.excerpt(file, MAX_FILE_BYTES):
        try:
            return _listing(parts[0], options, name, parts[1])
        except NotPlain as trouble:
            where = f", as this is not from about line {trouble.line:,}" if trouble.line else ""
        except MCFError:
            # Parsing an excerpt, the file's first and last lines, has failed. Parsing the whole
            # file may succeed, or give a better message. So raise this error only if the file is
            # too large to be parsed whole.
            if size > MAX_FILE_BYTES:
                raise
    file.seek(0)
    if size > MAX_FILE_BYTES and not reading.is_saved(file.read(100)):
        raise BadValue(
            f"the input is too large: {_LIMIT}, unless it is a saved file, or a table of plain "
            f"integers with comments only at its ends{where}"
        )
    file.seek(0)
    return _listing(file.read(), options, name, None)


def _listing(text: str, options: Options, name: str, body: Body | None) -> Listing:
    """Parse a text in any format, and apply the options for algorithm, dimension and truncation.

    If `body` is given, the text is only an excerpt of a long file, and `body` has its plain rows.
    """
    text = text.lstrip("\ufeff")
    if not text.strip():
        raise NotPlain if body else BadValue("the text is empty")
    if "\0" in text:
        raise BadValue("this is not text: export a spreadsheet as CSV, or pass its encoding=")
    with numerals.advised(text):
        listing = _in_any_format(text, options, name, body)
    if options.algorithm is not None:  # bracket notation does not name its algorithm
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


def _in_any_format(text: str, options: Options, name: str, body: Body | None) -> Listing:
    """Tell the format of a text, and return the listing that the reader of that format finds.

    Raise `NotPlain` if the text is an excerpt, with a `body`, and the format needs all of it.
    """
    if printed := consoles.printed_list(text, options):
        if body:
            raise NotPlain
        return _dumped_list(printed, options) if _is_bare_list(printed) else brackets.parse(printed)
    is_notation, is_entry = brackets.is_notation(text), oeis.is_entry(text)
    if not (is_digit_list := digit_lists.is_digit_list(text)):
        if text.lstrip().startswith("{") and not brackets.is_braced_list(text):
            return reading.read_json(text, options, body)
        # A table's column of comments may hold text that looks like [1; 2, 3] or an OEIS entry, so
        # a text with such a column is always read as a table.
        if not (is_notation or is_entry) or layout.find_notes(text, options):
            return reading.read_table(text, options, name, body)
    if body:
        raise NotPlain
    if is_digit_list:
        return digit_lists.parse(text, options)
    if is_entry:
        return oeis.parse(text)
    if name and _is_bare_list(bare := re.sub("#.*", "", text)):
        return _dumped_list(bare, options)
    brackets.warn_of_a_possible_period(text)
    return brackets.parse(text)


def _is_bare_list(text: str) -> bool:
    """Return whether a text has only integers, commas and brackets, and perhaps PARI's last ~."""
    return bool(re.fullmatch(r"[-+0-9,\s\[\]{}]*(?:~\s*)?", text.translate(MINUS_SIGNS)))


def _dumped_list(text: str, options: Options) -> Listing:
    """Return the listing in a bare list, as a program prints one or writes it to a file.

    It counts as truncated unless it shows a period, since it need not be the whole expansion.
    """
    listing = brackets.parse(text)
    if listing.period and len(listing.tuples[0]) == 1:
        return listing
    if text.count("[") > 1:
        raise BadValue(
            "the inner lists could be tuples or coordinates: pass tuples to MCF.from_quotients, "
            "or the text to MCF.parse"
        )
    is_ordinary = readable(options.algorithm or JACOBI_PERRON) is JACOBI_PERRON
    (last,) = listing.tuples[-1]
    if "[" in text and last >= 2 and is_ordinary and options.truncated is None:
        caution(
            f"the last term, {brief(last)}, may be wrong if PARI wrote this list: it joins a last "
            f"{brief(last - 1)}, 1 into {brief(last)}. If so, delete that term, and pass "
            "truncated=True. If the term is right, only pass truncated=True"
        )
    return Listing(listing.tuples, "truncated")


def checked_options(given: dict[str, Any]) -> Options:
    """Return a user's keywords for reading a file as `Options`, or raise for a bad one."""
    for name in given.keys() - OPTION_NAMES:
        raise BadType(f"unknown option {describe(name)}: there are {', '.join(OPTION_NAMES)}")
    options = Options(**given)
    for name, least in ("dim", 1), ("skip", 0):
        if (value := getattr(options, name)) is not None:
            checked_int(name, value, least)
    if options.decimal not in (None, ".", ","):
        raise BadValue("decimal must be '.' or ','")
    if options.delimiter not in (None, *",;\t|: "):
        raise BadValue("delimiter must be a comma, semicolon, colon, bar, tab or space")
    return options


def read(file: BinaryIO, name: str, encoding: str | None, options: Options) -> Listing:
    """Read a file in any of the formats. `name` is what an error calls it."""
    with concerning(name):
        return _decoded(file if _is_ordinary(file) else _in_memory(file), name, encoding, options)


def _is_ordinary(file: BinaryIO) -> bool:
    """Return whether this is a regular file at its start, which has an end and can be read
    twice."""
    with suppress(OSError):
        return stat.S_ISREG(os.fstat(file.fileno()).st_mode) and file.tell() == 0
    return False


def _in_memory(file: BinaryIO) -> BinaryIO:
    """Return a copy in memory of all that a pipe holds, or raise if that is too much."""
    if len(data := file.read(MAX_FILE_BYTES + 1)) > MAX_FILE_BYTES:
        raise BadValue(f"the input is too large: {_LIMIT} for a pipe, so put it in a file")
    return io.BytesIO(data)


def _decoded(file: BinaryIO, name: str, encoding: str | None, options: Options) -> Listing:
    """Decode a binary file, guessing the encoding if none is given, and return its listing.

    A wrong guess at a legacy code page spoils only titles: they all write digits as ASCII.
    """
    start, size = file.read(200), file.seek(0, os.SEEK_END)
    encoding = encoding or next((code for mark, code in _MARKS if start.startswith(mark)), None)
    if encoding is None and start.count(0) > len(start) // 4:
        encoding = "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"

    def read_as(code: str, errors: str) -> Listing:
        file.seek(0)
        text = io.TextIOWrapper(file, code, errors)
        try:
            return _parsed(text, size, options, os.path.basename(name))
        finally:
            text.detach()

    try:
        return read_as(encoding or "utf-8", "strict")
    except (UnicodeError, LookupError) as error:
        if isinstance(error, IndexError | KeyError):
            # IndexError and KeyError are subclasses of LookupError, but they do not mean that the
            # encoding is unknown.
            raise
        if encoding:
            raise BadValue(
                f"cannot read this as {encoding} ({error}): pass its encoding="
            ) from None
    return read_as("cp1252", "replace")


def as_path(path: object) -> Path:
    """Return a user's path as a `Path` with ~ expanded, or raise if it is none."""
    if not isinstance(path, str | os.PathLike):
        raise BadType(f"expected a path, not {describe(path)}")
    if "\0" in (name := os.fsdecode(path)):
        raise BadValue(f"the path {describe(name)} holds a null character")
    return Path(os.path.expanduser(name))


def format_of(path: Path, algorithm: Algorithm = JACOBI_PERRON) -> writing.Format:
    """Return the format in which to save this algorithm's digits, by the suffix of the path."""
    if (suffix := path.suffix.lower()[1:]) not in writing.FORMATS:
        raise BadValue(f"cannot tell the format of {describe(path.name)}: end it in .json or .csv")
    return writing.formats_for(algorithm)[suffix]


def write(path: Path, form: writing.Format, prefix: Prefix) -> None:
    """Save the tuples of the prefix. Of a truncated input it saves what there is, if anything."""
    dim = prefix.source.root.dim

    def texts() -> Iterator[str]:
        yield form.head(dim)
        try:
            yield from form.text_of(prefix, dim)
        except InputExhausted:
            if not prefix.done:
                raise
        yield form.foot(prefix.summary())

    replace(path, texts())
