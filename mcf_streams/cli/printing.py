"""What the `mcf` command prints. Each answer goes out as soon as it is proved."""

import errno
import sys
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import islice
from math import lcm

from ..engine.expansion import expansion_of
from ..errors import MCFError, digits
from ..kernel.matrices import Quotient
from ..mcf import MCF, expr_of
from ..queries.integer_relations import height_in_words
from ..queries.periods import MAX_STEPS, find_cycle
from ..support.progress import progress_bar
from ..text.listing import Listing, Summary
from ..text.saved import writing
from ..text.saved.prefix import Prefix
from ..text.showing import display


def _print(*words: str, end: str = "\n") -> None:
    """Print to standard output at once. Raise `BrokenPipeError` if its reader has gone."""
    try:
        print(*words, end=end, flush=True)
    except OSError as error:
        # Windows reports a write to a closed pipe as EINVAL.
        if sys.platform == "win32" and error.errno == errno.EINVAL:
            raise BrokenPipeError from error
        raise


def _print_tuples(
    x: MCF, form: str, runs: Iterable[list[Quotient]], summary: Callable[[], Summary]
) -> None:
    """Print runs of x's tuples in the format `form`, each as soon as it comes.

    `summary` gives the status for the closing lines. After an error or Ctrl-C the format is still
    closed, as truncated. LaTeX is printed only at the end.
    """
    writer = writing.formats_for(x.algorithm).get(form) or writing.plain_format(x.algorithm)
    # Collects the tuples of partial quotients when the format is LaTeX. That format has one row for
    # each coordinate, so it cannot be printed until all the tuples are known.
    kept: list[Quotient] = []
    done, closing = 0, None

    def runs_to_write() -> Iterator[list[Quotient]]:
        """Yield and count the runs, printing the head first. For LaTeX, keep them instead."""
        nonlocal done
        for run in runs:
            if form == "latex":
                kept.extend(run)
            else:
                _print("" if done else writer.head(x.dim), end="")
                yield run
            done += len(run)

    try:
        for text in writer.text_of(runs_to_write(), x.dim):
            _print(text, end="")
        closing = summary() if done and form != "text" else None
    except (MCFError, KeyboardInterrupt):
        closing = Summary(done, "truncated") if done else None
        raise
    finally:
        if closing and form == "latex":
            listing = Listing(kept, *closing[1:], x.algorithm, x.dim)
            _print(display.as_latex(listing, x.dim, number=digits))
        elif closing:
            _print(writer.foot(closing), end="")


def expansion(x: MCF, n: int, form: str) -> None:
    """Print the first n tuples of x in the format `form`."""
    with progress_bar(n, "tuple", False if sys.stdout.isatty() else None) as bar:
        prefix = Prefix(expansion_of(expr_of(x)), n, bar, has_summary=form != "text")
        _print_tuples(x, form, prefix, prefix.summary)


def period(x: MCF, max_steps: int | None, form: str) -> None:
    """Find the preperiod and period of x within `max_steps`, and print them in that format."""
    source = expansion_of(expr_of(x))
    with progress_bar(max_steps or MAX_STEPS, "tuple", None) as bar:
        listing = Listing.of(find_cycle(source, max_steps, bar)).labelled(source)
    if form == "text":
        _print(writing.cycle_as_text(listing, x.dim), end="")
    else:
        _print_tuples(x, form, [listing.tuples], listing.summary)


def _print_fractions(fractions: Iterable[Fraction]) -> None:
    """Print the fractions on one line, each as p/q with all its digits."""
    _print(*[f"{digits(c.numerator)}/{digits(c.denominator)}" for c in fractions])


def closest(x: MCF, bound: int) -> None:
    """Print the fraction closest to x whose denominator is at most `bound`."""
    _print_fractions([x.limit_denominator(bound)])


def convergents(x: MCF, count: int | None, bound: int | None) -> None:
    """Print at most `count` convergents, while their common denominator is at most `bound`."""
    for point in islice(x.convergents(), count):
        if bound is not None and lcm(*[c.denominator for c in point]) > bound:
            break
        _print_fractions(point)


def best(x: MCF, count: int | None, bound: int | None) -> None:
    """Print at most `count` best approximations as integer vectors, up to denominator `bound`."""
    for vector in islice(x.best_approximations(), count):
        if bound is not None and vector[-1] > bound:
            break
        _print(*map(digits, vector))


def best_forms(x: MCF, count: int | None, bound: int | None) -> None:
    """Print at most `count` best linear forms as integer vectors, up to the height `bound`."""
    for form in islice(x.best_forms(), count):
        if bound is not None and max(map(abs, form[:-1])) > bound:
            break
        _print(*map(digits, form))


def relations(x: MCF, height: int) -> None:
    """Print a basis of the relations up to that height. If there is none, say so on standard error,
    so that the output is only ever rows of integers."""
    found = x.relations(height)
    for relation in found:
        _print(*map(digits, relation))
    if not found:
        limit = height_in_words(height)
        print(f"mcf: note: proved: there is no relation up to the height {limit}", file=sys.stderr)
