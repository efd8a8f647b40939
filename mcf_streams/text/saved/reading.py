"""Reads our JSON and CSV, in every version, and takes any other table for a truncated input."""

import json
import re
from dataclasses import replace
from itertools import chain
from typing import Any, TypeAlias, get_args
from urllib.parse import unquote

from ...algorithms import JACOBI_PERRON, Algorithm
from ...errors import BadValue, describe
from ...kernel.matrices import Quotient
from ..labels import algorithm_of, label_of
from ..listing import Listing, Status
from ..tables import bulk, layout, quotients
from ..tables.bulk import any_integer
from ..tables.cells import EXACT_IN_A_DOUBLE, Options
from ..tables.excerpts import Body, NotPlain

Fields: TypeAlias = dict[str, Any]  # the keys and values in a saved file, not yet checked

# The opening of a JSON file as `save` writes it, up to the first row.
_OPENING = re.compile(r'\{[^][{}\\\n]*"quotients": \[(?=\n\[)')
_MARK_OF_JSON = re.compile(r'"format"\s*:\s*"mcf_streams"')
_NAMES = re.compile(r'(?m)^"?a1\b.*')  # the header of our CSV
# The two comments of `mcf period`, which give the lengths of the preperiod and of the period.
_CYCLE = re.compile(r"(?s)(?:# mcf_[^\n]*\n)?# preperiod ([0-9]{1,9})\s.*# period ([0-9]{1,9})\s")
_COUNTS = "version", "dim", "count", "preperiod", "period"  # the fields that hold an integer
_BETWEEN_ROWS = "],\n["
_STRING_OF_DIGITS = re.compile(r'"(?<=[\[ ]")(-?[0-9]+)"(?=[,\]])')


def is_saved(start: str) -> bool:
    """Return whether `start` is the beginning of a file that `save` wrote."""
    return start.startswith(('{"format": "mcf_streams"', "# mcf_streams version="))


def is_json(text: str) -> bool:
    """Return whether a text holds our JSON, perhaps within a comment or a Markdown fence."""
    return bool(_MARK_OF_JSON.search(text))


def read_json(text: str, options: Options, body: Body | None) -> Listing:
    """Return the expansion in our JSON. Any `body` holds middle lines that `text` leaves out."""
    fields = _json_in_bulk(text, body) if body else _json_fields(text)
    return _checked_listing(fields, fields["quotients"], _algorithm(fields, options), options)


def _json_fields(text: str) -> Fields:
    """Parse our JSON, and return its fields. Any text before or after the object is passed over.

    The field "quotients" holds tuples of integers, not yet checked to be digits of an algorithm.
    """
    start = max(text.rfind("{", 0, text.find('"mcf_streams"')), 0)
    try:
        fields, end = json.JSONDecoder(parse_int=any_integer).raw_decode(text, start)
    except (ValueError, RecursionError) as error:
        raise BadValue(f"this is not valid JSON: {error}") from None
    if not isinstance(fields, dict) or fields.get("format") != "mcf_streams":
        raise BadValue('this JSON was not saved by us: it lacks "format": "mcf_streams"')
    if is_json(text[end:]):
        raise BadValue("the text holds several saved expansions: keep one")
    fields = _with_integers(fields)
    rows = fields.get("quotients")
    if not (isinstance(rows, list) and all(isinstance(row, list) for row in rows)):
        raise BadValue('"quotients" must be a list of lists')
    tuples = [tuple([_json_integer(n, f"tuple {i}") for n in row]) for i, row in enumerate(rows)]
    return {**fields, "quotients": tuples}


def _json_in_bulk(excerpt: str, body: Body) -> Fields:
    """Return the fields of a long JSON file of ours, reading its rows in chunks.

    Raise NotPlain unless the text is valid and has one row a line, as we write it.
    """
    above, _, closing = excerpt.rpartition("\n]")
    opening = _OPENING.match(above)
    may_repeat_the_key = "quotients" in closing or "\\" in closing  # JSON keeps a key's last value
    if not opening or above.count("\n") + 1 != body.after or may_repeat_the_key:
        raise NotPlain
    try:
        fields = _json_fields(f"{opening[0]}]{closing}")
    except BadValue:
        raise NotPlain from None
    tuples: list[Quotient] = []
    is_open = True  # whether the last JSON row read ends in a comma, so that another must come
    for line, chunk in chain([(2, above[opening.end() + 1 :] + "\n")], body.chunks()):
        if not (is_open and (rows := _json_rows(chunk[:-1].removesuffix(",")))):
            raise NotPlain(line)
        tuples += rows
        is_open = chunk.endswith(",\n")
    if is_open:
        raise NotPlain
    return {**fields, "quotients": tuples}


def _json_rows(text: str) -> list[Quotient] | None:
    """Return the tuples in JSON rows such as "[1, 2],", one a line and the last with no comma.

    Return None if the text is laid out in any other way.
    """
    count = text.count(_BETWEEN_ROWS) + 1
    if text[:1] + text[-1:] != "[]" or text.count("\n") != count - 1 or ",]" in text:
        return None
    lines = _STRING_OF_DIGITS.sub(r"\1", text)[1:-1].replace(_BETWEEN_ROWS, "\n")
    rows = bulk.rows(lines, ",", {})
    return rows if rows and len(rows) == count else None


def _json_integer(n: object, place: str) -> int:
    """Return a JSON value as an exact integer, or raise BadValue that names its `place`.

    It may be an integer, a string of digits, or a whole float too small to have been rounded.
    """
    if isinstance(n, str) and re.fullmatch(r"-?[0-9]+(?:\.0+)?", n):
        return any_integer(n.partition(".")[0])
    if isinstance(n, float) and n.is_integer() and abs(n) < EXACT_IN_A_DOUBLE:
        return int(n)
    if type(n) is not int:
        raise BadValue(f"{place} holds {describe(n)}, which is not an exact integer")
    return n


def read_table(text: str, options: Options, name: str, body: Body | None) -> Listing:
    """Return the expansion in a table: our CSV, the output of `mcf period`, or any other.

    It is a truncated input, unless our own comment lines say otherwise. `name` is the file's name.
    With a `body`, `text` is only a long file's first and last lines, and `body` holds the rest.
    """
    fields = _comment_fields(layout.without_notes(text, options))
    algorithm = _algorithm(fields, options) if fields else options.reading()
    if lengths := _CYCLE.match(text):
        start, period = map(int, lengths.groups())
        status = "periodic" if period else "ended"
        fields |= {"status": status, "count": start + period, "preperiod": start, "period": period}
    if fields or algorithm is not JACOBI_PERRON:
        options = replace(options, interruptions=True)
    if fields and label_of(algorithm) != algorithm.name:
        # A user's own algorithm may give rows with more cells than the header has.
        text = _NAMES.sub("", text, 1)
    layout_options = replace(options, dim=None) if fields else options
    tuples = quotients.read(text, layout_options, name, body, is_ours=bool(fields))
    if lengths:
        fields.setdefault("dim", len(tuples[0]))
    if "version" in fields or lengths:
        return _checked_listing(fields, tuples, algorithm, options)
    dim = fields.get("dim", options.dim)
    return Listing(tuples, "truncated", algorithm=algorithm, dim=dim, is_named=bool(fields))


def _comment_fields(text: str) -> Fields:
    """Return the fields of all the "# mcf_streams key=value" comments in a text."""
    lines = re.findall(r"(?i)# ?mcf_streams((?:\s+\w+=[\w%:.~-]+)+)", text)
    pairs = [pair.split("=") for line in lines for pair in line.split()]
    fields = {key.lower(): unquote(value) for key, value in pairs}
    return _with_integers(fields) if fields else {}


def _with_integers(given: Fields) -> Fields:
    """Return a file's fields with their numbers as integers. Raise BadValue for a bad version.

    The plain tables of the command line have no version, but only an algorithm and a dimension.
    """
    fields = given | {k: _json_integer(given[k], f'the field "{k}"') for k in _COUNTS if k in given}
    version = fields.get("version", 0)
    if version > 2:
        raise BadValue(
            f"the format version is {describe(version)}, and this release reads versions 1 and 2: "
            "upgrade mcf_streams"
        )
    if version < 1 and fields.keys() != {"algorithm", "dim"}:
        raise BadValue('the field "version" is missing, or not 1 or 2: the file was cut or edited')
    if version == 2 and not isinstance(fields.get("algorithm"), str):
        raise BadValue("the format version is 2, and the file does not name its algorithm")
    return fields


def _algorithm(fields: Fields, options: Options) -> Algorithm:
    """Return the algorithm that a file's fields name. Raise BadValue if the options disagree."""
    label = JACOBI_PERRON.name if fields.get("version") == 1 else fields["algorithm"]
    return algorithm_of(label, options.algorithm)


def _checked_listing(
    fields: Fields, tuples: list[Quotient], algorithm: Algorithm, options: Options
) -> Listing:
    """Return the tuples as a Listing, with the status and period that the file's fields state.

    Raise BadValue if the tuples do not have the stated count, dimension or period. With
    `options.truncated`, only the dimension is checked.
    """
    dim = fields.get("dim")
    if not tuples or dim is None or (algorithm is JACOBI_PERRON and dim != len(tuples[0])):
        raise BadValue(f'the first tuple does not fit the field "dim", which is {describe(dim)}')
    listing = Listing(tuples, "truncated", algorithm=algorithm, dim=dim, is_named=True)
    if options.truncated:
        return listing
    if fields.get("count") != len(tuples):
        raise BadValue(
            f"the file has {len(tuples)} tuples, and its closing summary is missing or disagrees: "
            "it was cut or edited. To read it as it is, pass truncated=True"
        )
    status: Any = str(fields.get("status")).lower()
    if status not in get_args(Status):
        raise BadValue(
            f'the field "status" is {describe(fields.get("status"))}: make it one of '
            + ", ".join(get_args(Status))
        )
    if status != "periodic":
        return listing._replace(status=status)
    start, period = fields.get("preperiod", -1), fields.get("period", 0)
    fits = 0 <= start < start + period <= len(tuples)
    if not fits or tuples[start + period :] != tuples[start:-period]:
        raise BadValue("the tuples do not have the preperiod and period that the file states")
    return listing._replace(status=status, preperiod=start, period=period)
