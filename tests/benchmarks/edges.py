"""From file to file: loading, printing, convergents, and memory."""

import contextlib
import tempfile
from functools import cache, partial
from pathlib import Path

from mcf_streams import MCF
from mcf_streams.cli import main

from ..oracles import evaluate
from .scaling import cubic, peak_megabytes
from .timing import at_most, verdict

MILLION = 10**6


@cache
def folder():
    return tempfile.TemporaryDirectory()


def plain_reading(path):
    with open(path) as file:
        return [tuple(map(int, line.split())) for line in file]


def loading():
    path = Path(folder().name, "table.txt")
    path.write_text("".join(f"{a} {b}\n" for a, b in cubic(MILLION)))
    ours, base = (lambda: MCF.load(path).take(MILLION)), partial(plain_reading, path)
    return at_most("a list comprehension", ours, base, 2, list.__eq__)


def printing():
    path = Path(folder().name, "printed.txt")

    def command():
        with open(path, "w") as file, contextlib.redirect_stdout(file):
            main(["expand", "cbrt(4), cbrt(16)", "-n", str(MILLION)])

    def check(_, tuples):
        return plain_reading(path) == tuples

    return at_most("`take`", command, partial(cubic, MILLION), 2, check)


def saving(n):
    path = Path(folder().name, "saved.csv")

    def check(_, tuples):
        return MCF.load(path).take(n) == tuples

    cells = at_most(
        "`take`", lambda: MCF("cbrt(4), cbrt(16)").save(path, n), partial(cubic, n), 1.3, check
    )
    share = peak_megabytes(f"save({str(path)!r}, {n})") / peak_megabytes(f"take({n})")
    is_met = cells[5] == "yes" and share <= 1
    return [
        *cells[:3],
        f"{cells[3]}, {share:.2f}× the memory",
        f"{cells[4]}, ≤ 1×",
        verdict(is_met),
    ]


def convergent():
    x = MCF("cbrt(4), cbrt(16)")
    x.take(MILLION + 1)

    def check(long, short):
        """Bounds on the value hold the first, and the second is that of the plain recurrence."""
        is_close = all(low < c < high for c, (low, high) in zip(long, x.interval(500_000)))
        return is_close and list(short) == evaluate(x.take(10**5 + 1))

    ours, base = partial(x.convergent, MILLION), partial(x.convergent, 10**5)
    return at_most("at 10⁵", ours, base, 25, check)


def closest_fraction():
    """Convergent 58,192 is the last of π whose denominator is below 10³⁰⁰⁰⁰."""
    limit = 10**30_000

    def check(closest, convergent):
        ((pi, _),) = MCF("pi").interval(61_000)
        is_better = abs(closest - pi) <= abs(convergent[0] - pi)
        return (
            is_better and limit // 10**9 < convergent[0].denominator <= closest.denominator <= limit
        )

    ours, base = (lambda: MCF("pi").limit_denominator(limit)), lambda: MCF("pi").convergent(58_192)
    return at_most("a convergent of that size", ours, base, 5, check)


def memory():
    megabytes = peak_megabytes("take(10**7)")
    return ["", "", "", f"{megabytes:.0f} MB", "≤ 350 MB", verdict(megabytes <= 350)]


def rows():
    yield "loading a table of 10⁶ tuples", loading
    yield "`mcf expand -n 1000000` to a file", printing
    yield "`save` of 10⁷ tuples", partial(saving, 10**7)
    yield "`convergent` at 10⁶", convergent
    yield "`limit_denominator(10**30000)` of π", closest_fraction
    yield "peak memory for 10⁷ tuples, m = 2", memory
