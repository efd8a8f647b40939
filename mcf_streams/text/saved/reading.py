"""Reads our JSON and CSV, in every version, and takes any other table for a truncated input."""

import json
import re
from dataclasses import replace
from itertools import chain
from typing import Any, TypeAlias, get_args
from urllib.parse import unquote

from ...algorithms import JACOBI_PERRON, Algorithm, readable
from ...errors import BadValue, describe
from ...kernel.matrices import Quotient
from ...support.cautions import caution
from ..labels import algorithm_of
from ..listing import Listing, Status
from ..tables import bulk, layout, quotients
from ..tables.bulk import Numbers, any_integer
from ..tables.cells import EXACT_IN_A_DOUBLE, Options
from ..tables.excerpts import Body, NotPlain

Fields: TypeAlias = dict[str, Any]  # the keys and values in a saved file, not yet checked

# The opening of a JSON file as `save` writes it, up to the first row.
_OPENING = re.compile(r'\{[^][{}\\\n]*"quotients": \[(?=\n\[)')
_HEADER = re.compile(r"(?m)^a1(?:,a[0-9]+)*$")
# Check this many of a table's first rows, to warn if they look like permutations and not like
# Jacobi–Perron tuples.
_TELLING_ROWS = 20
_BETWEEN_ROWS = "],\n["
_STRING_OF_DIGITS = re.compile(r'"(?<=[\[ ]")(-?[0-9]+)"(?=[,\]])')


def is_saved(start: str) -> bool:
    """Return whether `start` is the beginning of a file that `save` wrote."""
    return start.startswith(('{"format": "mcf_streams"', "# mcf_streams version="))


def read_json(text: str, options: Options, body: Body | None) -> Listing:
    """Return the expansion in our JSON. With a `body`, `text` is only a long file's excerpt."""
    fields = _json_in_bulk(text, body) if body else _json_fields(text)
    return _checked_listing(fields, fields["quotients"], _algorithm(fields, options))


def _json_fields(text: str) -> Fields:
    """Parse our JSON, check its format and version, and return its fields.

    The field "quotients" holds tuples of integers, not yet checked to be digits of an algorithm.
    """
    try:
        fields: Fields = json.loads(text, parse_int=any_integer)
    except (ValueError, RecursionError) as error:
        raise BadValue(f"this is not valid JSON: {error}") from None
    if fields.get("format") != "mcf_streams":
        raise BadValue('this JSON was not saved by us: it lacks "format": "mcf_streams"')
    _check_version(fields)
    rows = fields.get("quotients")
    if not (isinstance(rows, list) and all(isinstance(row, list) for row in rows)):
        raise BadValue('"quotients" must be a list of lists')
    tuples = [tuple([_json_integer(n, i) for n in row]) for i, row in enumerate(rows)]
    return {**fields, "quotients": tuples}


def _json_in_bulk(excerpt: str, body: Body) -> Fields:
    """Return the fields of a long JSON file of ours, reading its rows in chunks.

    Raise NotPlain unless the text is valid and has one row a line, as we write it.
    """
    above, _, closing = excerpt.rpartition("\n]")
    opening = _OPENING.match(above)
    if (
        not opening
        or above.count("\n") + 1 != body.after
        or "quotients" in closing
        or "\\" in closing
    ):
        raise NotPlain
    try:
        fields = _json_fields(f"{opening[0]}]{closing}")
    except BadValue:
        raise NotPlain from None
    tuples: list[Numbers] = []
    is_open = True  # whether the last JSON row read ends in a comma, so that another must come
    for line, chunk in chain([(2, above[opening.end() + 1 :] + "\n")], body.chunks()):
        if not (is_open and (rows := _json_rows(chunk[:-1].removesuffix(",")))):
            raise NotPlain(line)
        tuples += rows
        is_open = chunk.endswith(",\n")
    if is_open:
        raise NotPlain
    return {**fields, "quotients": tuples}


def _json_rows(text: str) -> list[Numbers] | None:
    """Return the tuples in JSON rows such as "[1, 2],", one a line and the last with no comma.

    Return None if the text is laid out in any other way.
    """
    count = text.count(_BETWEEN_ROWS) + 1
    if text[:1] + text[-1:] != "[]" or text.count("\n") != count - 1 or ",]" in text:
        return None
    lines = _STRING_OF_DIGITS.sub(r"\1", text)[1:-1].replace(_BETWEEN_ROWS, "\n")
    rows = bulk.rows(lines, ",")
    return rows if rows and len(rows) == count else None


def _json_integer(n: object, index: int) -> int:
    """Return a JSON value as an exact integer, or raise BadValue about tuple number `index`.

    It may be an integer, a string of digits, or a whole float too small to have been rounded.
    """
    if isinstance(n, str) and re.fullmatch("-?[0-9]+", n):
        return any_integer(n)
    if isinstance(n, float) and n.is_integer() and abs(n) < EXACT_IN_A_DOUBLE:
        return int(n)
    if type(n) is not int:
        raise BadValue(f"tuple {index} holds {describe(n)}, which is not an exact integer")
    return n


def read_table(text: str, options: Options, name: str, body: Body | None) -> Listing:
    """Return the expansion in a table: our CSV, the output of `mcf period`, or any other.

    It is a truncated input, unless our own comment lines say otherwise. `name` is the file's name.
    With a `body`, `text` is only the excerpt of a long file.
    """
    fields = _comment_fields(layout.without_notes(text, options))
    if fields:
        _check_version(fields)
    algorithm = _algorithm(fields, options)
    if lengths := re.match(r"(?s)# preperiod ([0-9]{1,9})\s.*# period ([0-9]{1,9})\s", text):
        return _read_cycle(
            text, int(lengths[1]), int(lengths[2]), algorithm, fields.get("dim"), body
        )
    dim = fields.get("dim", options.dim)
    if algorithm is not JACOBI_PERRON:
        # Remove the header "a1,a2,…" that `save` wrote, and then read the rows. The header could
        # cause a mismatch, since a user's algorithm may give rows with more cells than it has.
        tuples = quotients.integer_rows(_HEADER.sub("", text, 1) if fields else text, options, body)
    elif fields:
        known_dim = dim if isinstance(dim, int) and dim > 1 else None
        tuples = quotients.read(
            text, replace(options, interruptions=True, dim=known_dim), name, body
        )
    else:
        tuples = quotients.read(text, options, name, body)
        if options.algorithm is None:
            _warn_of_rankings(tuples[:_TELLING_ROWS])
    if fields and not options.truncated:
        return _checked_listing(fields, tuples, algorithm)
    return Listing(tuples, "truncated", algorithm=algorithm, dim=dim)


def _warn_of_rankings(rows: list[Quotient]) -> None:
    """Warn if rows that were read as Jacobi–Perron tuples look like permutations of 1, …, n.

    A plain table does not name its algorithm, and such rows are more likely the digits of another.
    """
    if len(rows) > 2 and len(rows[0]) > 1:
        positions = list(range(1, len(rows[0]) + 1))
        if all(sorted(a) == positions for a in rows) and any(a[0] < max(a) for a in rows[1:]):
            caution(
                "the rows look like rankings, and are read as Jacobi–Perron tuples. Say whose "
                "digits they are with algorithm=, or --input-algorithm on the command line"
            )


def _comment_fields(text: str) -> Fields:
    """Return the fields of all the "# mcf_streams key=value" comments in a text."""
    lines = re.findall(r"(?i)# ?mcf_streams((?:\s+\w+=[\w%:.~-]+)+)", text)
    fields: Fields = {}
    for key, value in [pair.split("=") for line in lines for pair in line.split()]:
        if key.lower() == "algorithm":
            fields["algorithm"] = unquote(value)
        else:
            is_number = re.fullmatch("[0-9]+", value)
            fields[key.lower()] = any_integer(value) if is_number else value.lower()
    return fields


def _read_cycle(
    text: str, preperiod: int, period: int, algorithm: Algorithm, dim: int | None, body: Body | None
) -> Listing:
    """Return the expansion in a text that `mcf period` printed, given its stated lengths."""
    if algorithm is JACOBI_PERRON:
        dim = len(next((line for line in text.splitlines() if line[:1] != "#"), "").split())
        tuples = quotients.read(text, Options(index=False, dim=dim, interruptions=True), body=body)
    else:
        tuples = quotients.integer_rows(text, Options(), body)
    summary = {"count": preperiod + period, "preperiod": preperiod, "period": period}
    status = "periodic" if period else "ended"
    return _checked_listing({"dim": dim, "status": status, **summary}, tuples, algorithm)


def _check_version(fields: Fields) -> None:
    """Raise BadValue unless the file is of version 1, or of version 2 and names its algorithm."""
    version = fields.get("version")
    if version not in (1, 2):
        raise BadValue(
            f"the format version is {describe(version)}, and this release reads versions 1 and 2: "
            "upgrade mcf_streams"
        )
    if version == 2 and not isinstance(fields.get("algorithm"), str):
        raise BadValue("the format version is 2, and the file does not name its algorithm")


def _algorithm(fields: Fields, options: Options) -> Algorithm:
    """Return the algorithm of a file's digits, from its fields or else from the options.

    The default is Jacobi–Perron. Raise BadValue if the fields and the options disagree.
    """
    if not fields:
        return readable(options.algorithm or JACOBI_PERRON)
    label = fields["algorithm"] if fields["version"] == 2 else JACOBI_PERRON.name
    return algorithm_of(label, options.algorithm)


def _checked_listing(fields: Fields, tuples: list[Quotient], algorithm: Algorithm) -> Listing:
    """Return the tuples as a Listing, with the status and period that the file's fields state.

    Raise BadValue if the tuples do not have the stated count, dimension or period.
    """
    status: Any = fields.get("status")
    if status not in get_args(Status) or fields.get("count") != len(tuples):
        raise BadValue(
            f"the file has {len(tuples)} tuples, and its closing summary is missing or disagrees: "
            "it was cut or edited. To read a table as it is, pass truncated=True"
        )
    dim = fields.get("dim")
    if not tuples or dim is None or (algorithm is JACOBI_PERRON and dim != len(tuples[0])):
        raise BadValue(f"the first tuple does not have the dimension {describe(dim)}")
    if status != "periodic":
        return Listing(tuples, status, algorithm=algorithm, dim=dim)
    start, period = fields.get("preperiod", -1), fields.get("period", 0)
    fits = (
        isinstance(start, int)
        and isinstance(period, int)
        and 0 <= start < start + period <= len(tuples)
    )
    if not fits or tuples[start + period :] != tuples[start:-period]:
        raise BadValue("the tuples do not have the preperiod and period that the file states")
    return Listing(tuples, "periodic", start, period, algorithm, dim)
