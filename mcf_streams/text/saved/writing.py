"""Writes our JSON and CSV. Both put the status last, so they can be written as the tuples come."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple
from urllib.parse import quote

from ...algorithms import JACOBI_PERRON, Algorithm, reader_of
from ...errors import digits
from ...kernel import compiled, extension
from ...kernel.matrices import Quotient
from ..labels import label_of
from ..listing import Listing, Summary
from ..tables.cells import EXACT_IN_A_DOUBLE


class Format(NamedTuple):
    head: Callable[[int], str]  # of the dimension
    marks: tuple[str, str, str]  # before a row, between its cells, and after it
    foot: Callable[[Summary], str]
    columns: Callable[[int], int] = lambda dim: 0  # a shorter row is filled with empty cells
    number: Callable[[int], str] = digits

    def row(self, a: Quotient, index: int, dim: int) -> str:
        before, between, after = self.marks
        cells = [*map(self.number, a), *[""] * (self.columns(dim) - len(a))]
        return (before if index else before.lstrip(",")) + between.join(cells) + after

    def text_of(self, runs: Iterable[list[Quotient]], dim: int) -> Iterator[str]:
        """Of each run. Only row 0 may differ from other rows of its tuple."""
        for index, run in enumerate(filter(None, runs)):
            text = extension.IN_USE and compiled.rows(run, self.marks, self.columns(dim))
            if not text:
                texts = {a: self.row(a, 1, dim) for a in set(run)}
                text = "".join(map(texts.__getitem__, run))
            yield text if index else text.lstrip(",")


def _summary(summary: Summary) -> dict[str, int | str]:
    lengths = {"preperiod": summary.preperiod, "period": summary.period} if summary.period else {}
    return {"count": summary.length, "status": summary.status, **lengths}


def _json_number(n: int) -> str:
    """Many JSON readers round a large number, so it goes in a string."""
    return str(n) if abs(n) < EXACT_IN_A_DOUBLE else f'"{digits(n)}"'


# What the command line prints by default. It has no status, so `save` does not offer it.
PLAIN = Format(lambda dim: "", ("", " ", "\n"), lambda summary: "")


def _heading(algorithm: Algorithm, dim: int) -> dict[str, int | str]:
    """Version 1 is for Jacobi–Perron, so that any release can read those files."""
    if algorithm is JACOBI_PERRON:
        return {"version": 1, "dim": dim}
    return {"version": 2, "algorithm": label_of(algorithm), "dim": dim}


def _comment(fields: Mapping[str, int | str]) -> str:
    pairs = [f"{key}={quote(str(value), safe=':')}" for key, value in fields.items()]
    return f"# mcf_streams {' '.join(pairs)}\n"


def _json(algorithm: Algorithm) -> Format:
    def head(dim: int) -> str:
        fields = {"format": "mcf_streams", **_heading(algorithm, dim)}
        return json.dumps(fields)[:-1] + ', "quotients": ['

    def foot(summary: Summary) -> str:
        return f"\n], {json.dumps(_summary(summary))[1:]}\n"

    return Format(head, (",\n[", ", ", "]"), foot, number=_json_number)


def _csv(algorithm: Algorithm) -> Format:
    def head(dim: int) -> str:
        names = [f"a{i + 1}" for i in range(reader_of(algorithm).digit_length(dim))]
        return _comment(_heading(algorithm, dim)) + ",".join(names) + "\n"

    columns = reader_of(algorithm).digit_length
    return Format(head, ("", ",", "\n"), lambda summary: _comment(_summary(summary)), columns)


def formats_for(algorithm: Algorithm) -> dict[str, Format]:
    return {"json": _json(algorithm), "csv": _csv(algorithm)}


FORMATS = formats_for(JACOBI_PERRON)


def cycle_as_text(listing: Listing, dim: int) -> str:
    """What `mcf period` prints."""
    start = len(listing.tuples) - listing.period
    parts = listing.tuples[:start], listing.tuples[start:]
    before, period = ("".join(PLAIN.text_of([part], dim)) for part in parts)
    text = f"# preperiod {start}\n{before}"
    text += f"# period {listing.period}\n{period}"
    is_the_papers = listing.algorithm is JACOBI_PERRON
    return text if is_the_papers else text + _comment(_heading(listing.algorithm, dim))
