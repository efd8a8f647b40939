"""Writes our JSON and CSV. Both put the status last, so they can be written as the tuples come."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple
from urllib.parse import quote

from ...algorithms import JACOBI_PERRON, Algorithm, reader_of
from ...errors import digits
from ...kernel.matrices import Quotient
from ..labels import label_of
from ..listing import Listing, Summary
from ..tables.cells import EXACT_IN_A_DOUBLE

_KEPT_TEXT = 1 << 18  # characters


class Format(NamedTuple):
    head: Callable[[int], str]  # of the dimension
    row: Callable[[Quotient, int, int], str]  # of a tuple, its index and the dimension
    foot: Callable[[Summary], str]

    def text_of(self, runs: Iterable[Sequence[Quotient]], dim: int) -> Iterator[str]:
        """Of each run. Only row 0 may differ from other rows of its tuple."""
        texts, start = _Texts(lambda a: self.row(a, 1, dim)), 0
        for run in filter(None, runs):
            rows = list(map(texts.__getitem__, run))
            rows[0], start = self.row(run[0], start, dim), start + len(run)
            yield "".join(rows)


class _Texts(dict[Quotient, str]):
    """Most tuples are common ones, whose text is made once."""

    def __init__(self, make: Callable[[Quotient], str]) -> None:
        self._make, self._size = make, 0

    def __missing__(self, a: Quotient) -> str:
        if self._size > _KEPT_TEXT:
            self.clear()
            self._size = 0
        text = self[a] = self._make(a)
        self._size += len(text)
        return text


def _summary(summary: Summary) -> dict[str, int | str]:
    lengths = {"preperiod": summary.preperiod, "period": summary.period} if summary.period else {}
    return {"count": summary.length, "status": summary.status, **lengths}


def _json_row(a: Quotient, index: int, dim: int) -> str:
    """Many JSON readers round a large number, so it goes in a string."""
    entries = [str(n) if abs(n) < EXACT_IN_A_DOUBLE else f'"{digits(n)}"' for n in a]
    separator = ",\n" if index else "\n"
    return f"{separator}[{', '.join(entries)}]"


# What the command line prints by default. It has no status, so `save` does not offer it.
PLAIN = Format(
    lambda dim: "", lambda a, index, dim: " ".join(map(digits, a)) + "\n", lambda summary: ""
)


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

    return Format(head, _json_row, lambda summary: f"\n], {json.dumps(_summary(summary))[1:]}\n")


def _csv(algorithm: Algorithm) -> Format:
    def head(dim: int) -> str:
        names = [f"a{i + 1}" for i in range(reader_of(algorithm).digit_length(dim))]
        return _comment(_heading(algorithm, dim)) + ",".join(names) + "\n"

    def row(a: Quotient, index: int, dim: int) -> str:
        return (
            ",".join(map(digits, a))
            + "," * (reader_of(algorithm).digit_length(dim) - len(a))
            + "\n"
        )

    return Format(head, row, lambda summary: _comment(_summary(summary)))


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
