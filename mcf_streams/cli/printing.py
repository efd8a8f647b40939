"""What the `mcf` command prints. Each answer goes out as soon as it is proved."""

import sys
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import islice
from math import lcm

from ..engine.expansion import TupleSource, expansion_of
from ..errors import MCFError, digits
from ..mcf import MCF, expr_of
from ..queries.periods import MAX_STEPS, find_cycle
from ..support.progress import progress_bar
from ..text.listing import Listing, first_tuples
from ..text.saved import writing
from ..text.showing import display

_FIRST_BATCH = 500  # tuples, at least; they come at once
_GROWTH = 16  # of what has been printed, at each batch; a smaller one repeats more of the work
_WRITTEN_AT_ONCE = 1 << 16


def _writer(name: str, x: MCF) -> writing.Format:
    def latex(listing: Listing) -> str:
        return display.as_latex(listing, x.dim, number=digits) + "\n"

    if name == "latex":
        return writing.Format(lambda dim: "", lambda a, index, dim: "", latex)
    return writing.PLAIN if name == "text" else writing.formats_for(x.algorithm)[name]


def expansion(x: MCF, n: int, form: str) -> None:
    """It closes the format even after an error."""
    writer, source = _writer(form, x), expansion_of(expr_of(x))
    done, listing = 0, None
    try:
        for count in _counts(source, n):
            if done == 0:
                print(writer.head(x.dim), end="")
            print(writer.rows(source.tuples[done:count], done, x.dim), end="", flush=True)
            done = count
        if done and form != "text":
            listing = first_tuples(source, n)
    except (MCFError, KeyboardInterrupt):
        listing = Listing(source.tuples[:done], "truncated").labelled(source)
        raise
    finally:
        if listing and done:
            print(writer.foot(listing), end="", flush=True)


def _counts(source: TupleSource, n: int) -> Iterator[int]:
    """Ever greater numbers of proved tuples, up to n. An error comes after the last of them."""
    done = 0
    with progress_bar(n, "tuple", False if sys.stdout.isatty() else None) as bar:
        while done < n:
            hope = n
            while hope // _GROWTH > max(done, _FIRST_BATCH):  # so that the last batch is a full one
                hope //= _GROWTH
            source.extend(done + 1, hope, bar)
            if (proved := min(len(source.tuples), n)) == done:
                return
            yield from range(done + _WRITTEN_AT_ONCE, proved, _WRITTEN_AT_ONCE)
            yield (done := proved)


def period(x: MCF, max_steps: int | None, form: str) -> None:
    source = expansion_of(expr_of(x))
    with progress_bar(max_steps or MAX_STEPS, "tuple", None) as bar:
        listing = Listing.of(find_cycle(source, max_steps, bar)).labelled(source)
    if form == "text":
        text = writing.cycle_as_text(listing, x.dim)
    else:
        writer = _writer(form, x)
        text = writer.head(x.dim) + writer.rows(listing.tuples, 0, x.dim) + writer.foot(listing)
    print(text, end="", flush=True)


def _print_fractions(fractions: Iterable[Fraction]) -> None:
    print(*[f"{digits(c.numerator)}/{digits(c.denominator)}" for c in fractions], flush=True)


def closest(x: MCF, bound: int) -> None:
    _print_fractions([x.limit_denominator(bound)])


def convergents(x: MCF, count: int | None, bound: int | None) -> None:
    for point in islice(x.convergents(), count):
        if bound is not None and lcm(*[c.denominator for c in point]) > bound:
            break
        _print_fractions(point)


def best(x: MCF, count: int | None, bound: int | None) -> None:
    for vector in islice(x.best_approximations(), count):
        if bound is not None and vector[-1] > bound:
            break
        print(*map(digits, vector), flush=True)
