"""Writes our JSON and CSV. Both put the status last, so they can be written as the tuples come."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple
from urllib.parse import quote

from ...algorithms import JACOBI_PERRON, Algorithm, reader_of
from ...errors import digits
from ...kernel import compiled
from ...kernel.matrices import Quotient
from ..labels import label_of
from ..listing import Listing, Summary
from ..tables.cells import EXACT_IN_A_DOUBLE


class Format(NamedTuple):
    """How to write an expansion in one file format: a head, a row for each tuple, and a foot."""

    head: Callable[[int], str]  # given the dimension, the text before the first row
    marks: tuple[str, str, str]  # the text before a row, between its cells, and after it
    foot: Callable[[Summary], str]  # the text after the last row
    # Maps the dimension to the file's number of columns. Shorter rows are padded with empty cells.
    columns: Callable[[int], int] = lambda dim: 0
    number: Callable[[int], str] = digits

    def row(self, a: Quotient, index: int, dim: int) -> str:
        """Return the text of the tuple a as row number `index`. Row 0 has no comma before it."""
        before, between, after = self.marks
        cells = [*map(self.number, a), *[""] * (self.columns(dim) - len(a))]
        return (before if index else before.lstrip(",")) + between.join(cells) + after

    def text_of(self, runs: Iterable[list[Quotient]], dim: int, done: int = 0) -> Iterator[str]:
        """Yield the text of each non-empty list in `runs`. `done` rows were written earlier.

        A row's text depends only on its tuple, except that the very first has no comma before it.
        So each distinct tuple of a run is converted once.
        """
        for index, run in enumerate(filter(None, runs), done):
            if not (text := compiled.rows(run, self.marks, self.columns(dim))):
                texts = {a: self.row(a, 1, dim) for a in set(run)}
                text = "".join(map(texts.__getitem__, run))
            yield text if index else text.lstrip(",")


def _closing_fields(summary: Summary) -> dict[str, int | str]:
    """Return the fields that close a saved file: count, status, and any period's lengths."""
    lengths = {"preperiod": summary.preperiod, "period": summary.period} if summary.period else {}
    return {"count": summary.length, "status": summary.status, **lengths}


def _json_number(n: int) -> str:
    """Return n in JSON: in a string if a double cannot hold it, since many readers would round."""
    return str(n) if abs(n) < EXACT_IN_A_DOUBLE else f'"{digits(n)}"'


def _heading(algorithm: Algorithm, dim: int) -> dict[str, int | str]:
    """Return the fields that open a saved file: the version, the dimension and any algorithm.

    Jacobi–Perron keeps version 1, which names no algorithm, so that any release can read it.
    """
    if algorithm is JACOBI_PERRON:
        return {"version": 1, "dim": dim}
    return {"version": 2, "algorithm": label_of(algorithm), "dim": dim}


def _comment(fields: Mapping[str, int | str]) -> str:
    """Return the fields as a comment line of our CSV: "# mcf_streams key=value …"."""
    pairs = [f"{key}={quote(str(value), safe=':')}" for key, value in fields.items()]
    return f"# mcf_streams {' '.join(pairs)}\n"


def plain_format(algorithm: Algorithm) -> Format:
    """Return the command line's default format: one tuple a line, below a comment that names the
    algorithm unless it is Jacobi–Perron. It records no status, so `save` does not offer it."""

    def head(dim: int) -> str:
        fields: dict[str, int | str] = {"algorithm": label_of(algorithm), "dim": dim}
        return "" if algorithm is JACOBI_PERRON else _comment(fields)

    return Format(head, ("", " ", "\n"), lambda summary: "")


def formats_for(algorithm: Algorithm) -> dict[str, Format]:
    """Return the formats in which digits of the algorithm can be saved, by name."""
    columns = reader_of(algorithm).digit_length

    def json_head(dim: int) -> str:
        fields = {"format": "mcf_streams", **_heading(algorithm, dim)}
        return json.dumps(fields)[:-1] + ', "quotients": ['

    def json_foot(summary: Summary) -> str:
        return f"\n], {json.dumps(_closing_fields(summary))[1:]}\n"

    def csv_head(dim: int) -> str:
        names = [f"a{i + 1}" for i in range(columns(dim))]
        return _comment(_heading(algorithm, dim)) + ",".join(names) + "\n"

    return {
        "json": Format(json_head, (",\n[", ", ", "]"), json_foot, number=_json_number),
        "csv": Format(csv_head, ("", ",", "\n"), lambda s: _comment(_closing_fields(s)), columns),
    }


PLAIN, FORMATS = plain_format(JACOBI_PERRON), formats_for(JACOBI_PERRON)


def cycle_as_text(listing: Listing, dim: int) -> str:
    """Return the preperiod and the period as `mcf period` prints them, each under a comment."""
    start = len(listing.tuples) - listing.period
    parts = listing.tuples[:start], listing.tuples[start:]
    before, period = ("".join(PLAIN.text_of([part], dim)) for part in parts)
    head = plain_format(listing.algorithm).head(dim)
    return f"{head}# preperiod {start}\n{before}# period {listing.period}\n{period}"
