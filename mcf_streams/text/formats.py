"""Our own JSON and CSV. Both put the status last, so they can be written as the tuples come."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, get_args

from ..errors import BadValue, describe, digits
from ..kernel.matrices import Quotient
from . import bulk, layout, tables
from .bulk import Numbers, any_integer
from .cells import EXACT_IN_A_DOUBLE, Options
from .listing import Listing, Status

VERSION = 1

_OPENING = re.compile(r'\{[^][{}\\\n]*"quotients": \[(?=\n\[)')  # of JSON as we write it
_BETWEEN_ROWS = "],\n["
_STRING_OF_DIGITS = re.compile(r'"(?<=[\[ ]")(-?[0-9]+)"(?=[,\]])')


class Format(NamedTuple):
    head: Callable[[int], str]  # of the dimension
    row: Callable[[Quotient, int, int], str]  # of a tuple, its index and the dimension
    foot: Callable[[Listing], str]

    def rows(self, tuples: Sequence[Quotient], start: int, dim: int) -> str:
        """The text of a batch of tuples, the first of which has the index `start`.

        Only row 0 may differ from other rows of its tuple, so each distinct one is made once.
        """
        if not tuples:
            return ""
        texts = {a: self.row(a, start + 1, dim) for a in set(tuples)}
        return self.row(tuples[0], start, dim) + "".join(map(texts.__getitem__, tuples[1:]))


def _summary(listing: Listing) -> dict[str, Any]:
    lengths = {"preperiod": listing.preperiod, "period": listing.period} if listing.period else {}
    return {"count": len(listing.tuples), "status": listing.status, **lengths}


def _json_row(a: Quotient, index: int, dim: int) -> str:
    """Many JSON readers round a large number, so it goes in a string."""
    entries = [str(n) if abs(n) < EXACT_IN_A_DOUBLE else f'"{digits(n)}"' for n in a]
    separator = ",\n" if index else "\n"
    return f"{separator}[{', '.join(entries)}]"


# What the command line prints by default. It has no status, so `save` does not offer it.
PLAIN = Format(
    lambda dim: "", lambda a, index, dim: " ".join(map(digits, a)) + "\n", lambda listing: ""
)

FORMATS = {
    "json": Format(
        lambda dim: (
            f'{{"format": "mcf_streams", "version": {VERSION}, "dim": {dim}, "quotients": ['
        ),
        _json_row,
        lambda listing: "\n], " + json.dumps(_summary(listing))[1:] + "\n",
    ),
    "csv": Format(
        lambda dim: (
            f"# mcf_streams version={VERSION} dim={dim}\n"
            + ",".join(f"a{i + 1}" for i in range(dim))
            + "\n"
        ),
        lambda a, index, dim: ",".join(map(digits, a)) + "," * (dim - len(a)) + "\n",
        lambda listing: (
            f"# mcf_streams {' '.join(f'{k}={v}' for k, v in _summary(listing).items())}\n"
        ),
    ),
}


def read_json(text: str) -> Listing:
    fields = _json_in_bulk(text) or _json_fields(text)
    return _listing(fields, fields["quotients"])


def _json_fields(text: str) -> dict[str, Any]:
    """Its "quotients" are tuples of integers, to which no rule of an algorithm has been applied."""
    try:
        fields: dict[str, Any] = json.loads(text, parse_int=any_integer)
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


def _json_in_bulk(text: str) -> dict[str, Any] | None:
    """The same, if the text is sound and has one row a line, as we write it."""
    body, _, closing = text.rpartition("\n]")
    if not (opening := _OPENING.match(body)) or "quotients" in closing or "\\" in closing:
        return None
    try:
        fields = _json_fields(f"{opening[0]}]{closing}")
    except BadValue:
        return None
    rows = _json_rows(body[opening.end() + 1 :])
    return {**fields, "quotients": rows} if rows else None


def _json_rows(text: str) -> list[Numbers] | None:
    count = text.count(_BETWEEN_ROWS) + 1
    if not text.endswith("]") or text.count("\n") != count - 1 or ",]" in text:
        return None
    lines = _STRING_OF_DIGITS.sub(r"\1", text)[1:-1].replace(_BETWEEN_ROWS, "\n")
    rows = bulk.rows(lines, ",")
    return rows if rows and len(rows) == count else None


def _json_integer(n: object, index: int) -> int:
    if isinstance(n, str) and re.fullmatch("-?[0-9]+", n):
        return any_integer(n)
    if isinstance(n, float) and n.is_integer() and abs(n) < EXACT_IN_A_DOUBLE:
        return int(n)
    if type(n) is not int:
        raise BadValue(f"tuple {index} holds {describe(n)}, which is not an exact integer")
    return n


def read_table(text: str, options: Options, name: str) -> Listing:
    """A table is a truncated input, unless our own comment lines say otherwise."""
    comments = layout.without_notes(text, options)
    lines = re.findall(r"(?i)# ?mcf_streams((?:\s+\w+=\w+)+)", comments)
    pairs = [pair.split("=") for line in lines for pair in line.lower().split()]
    fields = {k: any_integer(v) if re.fullmatch("[0-9]+", v) else v for k, v in pairs}
    if lengths := re.match(r"(?s)# preperiod ([0-9]{1,9})\s.*# period ([0-9]{1,9})\s", text):
        return _read_cycle(text, *map(int, lengths.groups()))
    if not fields:
        return Listing(tables.read(text, options, name), "truncated")
    _check_version(fields)
    dim = fields.get("dim")
    known = replace(
        options, interruptions=True, dim=dim if isinstance(dim, int) and dim > 1 else None
    )
    tuples = tables.read(text, known, name)
    if options.truncated:
        return Listing(tuples, "truncated")
    return _listing(fields, tuples)


def _read_cycle(text: str, preperiod: int, period: int) -> Listing:
    """The text that `mcf period` prints."""
    dim = len(next((line for line in text.splitlines() if line[:1] != "#"), "").split())
    tuples = tables.read(text, Options(index=False, dim=dim, interruptions=True))
    summary = {"count": preperiod + period, "preperiod": preperiod, "period": period}
    return _listing({"dim": dim, "status": "periodic" if period else "ended", **summary}, tuples)


def _check_version(fields: dict[str, Any]) -> None:
    if fields.get("version") != VERSION:
        raise BadValue(
            f"the format version is {describe(fields.get('version'))}, and this release reads "
            f"version {VERSION}: upgrade mcf_streams"
        )


def _listing(fields: dict[str, Any], tuples: list[Quotient]) -> Listing:
    status: Any = fields.get("status")
    if status not in get_args(Status) or fields.get("count") != len(tuples):
        raise BadValue(
            f"the file has {len(tuples)} tuples, and its closing summary is missing or disagrees: "
            "it was cut or edited. To read a table as it is, pass truncated=True"
        )
    if not tuples or fields.get("dim") != len(tuples[0]):
        raise BadValue(f"the first tuple does not have the dimension {describe(fields.get('dim'))}")
    if status != "periodic":
        return Listing(tuples, status)
    start, period = fields.get("preperiod", -1), fields.get("period", 0)
    fits = (
        isinstance(start, int)
        and isinstance(period, int)
        and 0 <= start < start + period <= len(tuples)
    )
    if not fits or tuples[start + period :] != tuples[start:-period]:
        raise BadValue("the tuples do not have the preperiod and period that the file states")
    return Listing(tuples, "periodic", start, period)
