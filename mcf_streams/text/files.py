"""Decodes a file and parses its text to a `Listing`, in any format; also saves tuples to a file."""

import io
import os
import stat
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, TextIO

from ..algorithms import JACOBI_PERRON, Algorithm
from ..errors import BadType, BadValue, InputExhausted, MCFError, checked_int, concerning, describe
from ..support.limits import MAX_FILE_BYTES
from .listing import Listing, Status
from .notation import brackets, consoles, digit_lists, numerals
from .saved import reading, writing
from .saved.prefix import Prefix
from .saved.replacing import replace
from .tables import excerpts, layout, oeis
from .tables.cells import OPTION_NAMES, Options
from .tables.excerpts import Body, NotPlain

_SAMPLE_BYTES = 1 << 16  # the encoding is found from this many bytes at the start of a file
_LIMIT = f"the limit is {MAX_FILE_BYTES >> 20} MiB"
_NOT_TEXT = "this is not text: export a spreadsheet as CSV, or pass its encoding="


def parse(text: str, options: Options) -> Listing:
    """Return the listing that a text holds, in any of the formats."""
    if not isinstance(text, str):
        raise BadType(f"expected text, not {describe(text)}")
    return _parsed(io.StringIO(text, newline=None), len(text), options, "")


def _parsed(file: TextIO, size: int, options: Options, name: str) -> Listing:
    """Return the listing in an open text file of this size, whose name is `name` or "".

    A long table's format is found from its first and last lines, and the rest is read in chunks. If
    those hold anything but rows of plain integers, the whole text is read at once instead.
    """
    where = ""
    if parts := excerpts.excerpt(file, MAX_FILE_BYTES):
        try:
            return _listing(parts[0], options, name, parts[1])
        except NotPlain as trouble:
            where = f", as this is not from about line {trouble.line:,}" if trouble.line else ""
        except MCFError:
            # The file's first and last lines did not parse. Try it whole, unless it is too large.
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

    If `body` is given, `text` is only a long file's first and last lines, and `body` is the rest.
    """
    text = text.lstrip("\ufeff")
    if options.skip:
        *skipped, rest = f"{text}\n".split("\n", min(options.skip, len(text)))
        text = "\n" * len(skipped) + rest[:-1]
    if not text.strip():
        raise NotPlain if body else BadValue("the text is empty")
    if "\0" in text:
        raise BadValue(_NOT_TEXT)
    try:
        listing = _in_any_format(text, options, name, body)
    except BadValue as error:
        raise error if body else numerals.with_advice(error, text) from None
    if options.algorithm is not None:  # bracket notation does not name its algorithm
        listing = listing._replace(algorithm=options.reading(), is_named=True)
    is_jacobi_perron = listing.algorithm is JACOBI_PERRON
    dim = len(listing.tuples[0]) if is_jacobi_perron else listing.dim or options.dim
    if options.dim not in (None, dim):
        raise BadValue(f"the text has dimension {dim}, not {options.dim}")
    if options.truncated is None or (listing.period and not options.truncated):
        return listing._replace(dim=dim)
    status: Status = "truncated" if options.truncated else "ended"
    return listing._replace(dim=dim, status=status, preperiod=0, period=0)


def _in_any_format(text: str, options: Options, name: str, body: Body | None) -> Listing:
    """Tell the format of a text, and return the listing that the reader of that format finds.

    Raise `NotPlain` if `body` holds the middle of the file, and the format needs the whole text.
    """
    if reading.is_json(text):
        return reading.read_json(text, options, body)
    # A table's free-text column can look like any other format, so rule out such a table first.
    if not layout.find_notes(text, options):
        if text.lstrip().startswith("{") and not brackets.is_braced_list(text):
            return reading.read_json(text, options, body)
        if oeis.is_entry(text) or is_a_list(text, options):
            if body:
                raise NotPlain
            return _list(text, options, name)
    numerals.check_for_a_broken_decimal(text)
    return reading.read_table(text, options, name, body)


def is_a_list(text: str, options: Options) -> bool:
    """Return whether a text is an expansion in brackets or braces, alone or from a console."""
    is_alone = digit_lists.heading(text) or brackets.is_notation(text)
    return bool(is_alone or consoles.printed_list(text, options))


def _list(text: str, options: Options, name: str) -> Listing:
    """Return the listing in a text that is neither a table nor our JSON."""
    if options.index:
        raise BadValue("this is a list, and only a table has an index: leave out index=True")
    if heading := digit_lists.heading(text):
        return digit_lists.parse(heading, options)
    if oeis.is_entry(text):
        return oeis.parse(text)
    printed = consoles.printed_list(text, options)
    return brackets.parse(printed or text, options, is_dumped=bool(printed or name))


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
        file = _rereadable(file)
        encoding = encoding or _encoding_of(file.read(_SAMPLE_BYTES))
        size = file.seek(0, os.SEEK_END)
        file.seek(0)
        try:
            text = io.TextIOWrapper(file, encoding, errors="replace")
        except (LookupError, ValueError):
            raise BadValue(f"{describe(encoding)} is no encoding of text") from None
        try:
            return _parsed(text, size, options, os.path.basename(name))
        except UnicodeError as error:
            raise BadValue(f"this is not {encoding} ({error}): pass its encoding=") from None
        finally:
            text.detach()


def _encoding_of(start: bytes) -> str:
    """Return the encoding of a file that starts with these bytes."""
    from charset_normalizer import from_bytes  # slow to load, and needed only here

    # A table has too few words to rank the encodings that fit it, so the commonest come first.
    fitting = from_bytes(start, threshold=1, cp_exclusion=["ascii"])
    names = [name for match in fitting for name in match.could_be_from_charset]
    if not names:
        raise BadValue(_NOT_TEXT)
    return min(names, key=lambda name: (name != "utf_8", name != "cp1252"))


def _rereadable(file: BinaryIO) -> BinaryIO:
    """Return the file itself if it is regular and at offset 0; else copy its rest into memory."""
    with suppress(OSError):
        if stat.S_ISREG(os.fstat(file.fileno()).st_mode) and file.tell() == 0:
            return file
    if len(data := file.read(MAX_FILE_BYTES + 1)) > MAX_FILE_BYTES:
        raise BadValue(f"the input is too large: {_LIMIT} for a pipe, so put it in a file")
    return io.BytesIO(data)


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
    """Save the prefix's tuples. If the input runs out, save those found; raise only if none was."""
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
