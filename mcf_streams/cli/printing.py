"""What the `mcf` command prints. Each answer goes out as soon as it is proved."""

import sys
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import islice
from math import lcm

from ..engine.expansion import expansion_of
from ..errors import MCFError, digits
from ..kernel.matrices import Quotient
from ..mcf import MCF, expr_of
from ..queries.periods import MAX_STEPS, find_cycle
from ..support.progress import progress_bar
from ..text.listing import Listing, Summary
from ..text.saved import writing
from ..text.saved.prefix import Prefix
from ..text.showing import display


def _print(
    x: MCF, form: str, runs: Iterable[list[Quotient]], summary: Callable[[], Summary]
) -> None:
    """It closes the format even after an error."""
    writer = writing.formats_for(x.algorithm).get(form, writing.PLAIN)
    kept: list[Quotient] = []  # for LaTeX, which has a row for each coordinate
    done, closing = 0, None

    def counted() -> Iterator[list[Quotient]]:
        nonlocal done
        for run in runs:
            if form == "latex":
                kept.extend(run)
            else:
                print("" if done else writer.head(x.dim), end="")
                yield run
            done += len(run)

    try:
        for text in writer.text_of(counted(), x.dim):
            print(text, end="", flush=True)
        closing = summary() if done and form != "text" else None
    except (MCFError, KeyboardInterrupt):
        closing = Summary(done, "truncated") if done else None
        raise
    finally:
        if closing and form == "latex":
            listing = Listing(kept, *closing[1:], x.algorithm, x.dim)
            print(display.as_latex(listing, x.dim, number=digits), flush=True)
        elif closing:
            print(writer.foot(closing), end="", flush=True)


def expansion(x: MCF, n: int, form: str) -> None:
    with progress_bar(n, "tuple", False if sys.stdout.isatty() else None) as bar:
        prefix = Prefix(expansion_of(expr_of(x)), n, bar, has_summary=form != "text")
        _print(x, form, prefix, prefix.summary)


def period(x: MCF, max_steps: int | None, form: str) -> None:
    source = expansion_of(expr_of(x))
    with progress_bar(max_steps or MAX_STEPS, "tuple", None) as bar:
        listing = Listing.of(find_cycle(source, max_steps, bar)).labelled(source)
    if form == "text":
        print(writing.cycle_as_text(listing, x.dim), end="", flush=True)
    else:
        _print(x, form, [listing.tuples], listing.summary)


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
