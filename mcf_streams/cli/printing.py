"""What the `mcf` command prints. Each answer goes out as soon as it is proved."""

import errno
import sys
from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import islice
from math import lcm
from typing import Any

from ..engine.expansion import expansion_of
from ..errors import BadValue, MCFError, Unproved, digits
from ..kernel.matrices import Quotient
from ..mcf import MCF, expr_of
from ..queries.lattice_searches.integer_relations import height_in_words
from ..queries.periods import Cycle
from ..support.progress import progress_bar
from ..text.listing import Listing, Summary
from ..text.saved import writing
from ..text.saved.prefix import Prefix
from ..text.showing import display

# For each kind of approximation: the method that yields them, and a function that gives the size
# of one (its denominator, or a linear form's height).
_APPROXIMATIONS: dict[str, tuple[Callable[[MCF], Iterable[Any]], Callable[[Any], int]]] = {
    "convergents": (MCF.convergents, lambda point: lcm(*[c.denominator for c in point])),
    "best": (MCF.best_approximations, lambda vector: vector[-1]),
    "forms": (MCF.best_forms, lambda form: max(map(abs, form[:-1]))),
}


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
    """Print x's tuples in the format `form`. Each list in `runs` is printed as soon as it comes.

    `summary` gives the status for the closing lines. After an error or Ctrl-C those lines are still
    printed, with the status "truncated". LaTeX is printed only at the end.
    """
    writer = writing.formats_for(x.algorithm).get(form) or writing.plain_format(x.algorithm)
    kept: list[Quotient] = []  # LaTeX has a row for each coordinate, so it waits for all the tuples
    done, closing = 0, None
    try:
        for run in runs:
            if form == "latex":
                kept += run
            else:
                head = "" if done else writer.head(x.dim)
                _print(head + "".join(writer.text_of([run], x.dim, done)), end="")
            done += len(run)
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
    listing = Listing.of(Cycle(x.preperiod(max_steps), x.period(max_steps)), x.algorithm, x.dim)
    if form == "text":
        _print(writing.cycle_as_text(listing, x.dim), end="")
    else:
        _print_tuples(x, form, [listing.tuples], listing.summary)


def _row(numbers: Iterable[int | Fraction]) -> str:
    """Return the numbers as one line, with all their digits. A Fraction is always written p/q."""
    parts = (c.as_integer_ratio() if isinstance(c, Fraction) else [c] for c in numbers)
    return " ".join("/".join(map(digits, part)) for part in parts)


def closest(x: MCF, bound: int) -> None:
    """Print the fraction closest to x whose denominator is at most `bound`."""
    _print(_row([x.limit_denominator(bound)]))


def approximations(x: MCF, kind: str, count: int | None, bound: int | None) -> None:
    """Print at most `count` approximations of that kind, while their size is at most `bound`."""
    sequence, size = _APPROXIMATIONS[kind]
    for row in islice(sequence(x), count):
        if bound is not None and size(row) > bound:
            break
        _print(_row(row))


def relations(x: MCF, height: int) -> None:
    """Print a basis of the integer relations of x with coefficients up to `height` in size.

    Only proved ones go to standard output. Unproved ones, or a note of none, go to standard error.
    """
    try:
        found = x.relations(height)
    except Unproved as error:
        if rows := "; ".join(map(_row, error.candidates)):
            raise Unproved(f"found {rows}, but no proof: {error}") from None
        raise
    for relation in found:
        _print(_row(relation))
    if not found:
        limit = height_in_words(height)
        print(f"mcf: note: proved: there is no relation up to the height {limit}", file=sys.stderr)


def polynomials(x: MCF, degree: int, height: int | None) -> None:
    """Print the coefficients of the polynomial that is guessed for each coordinate."""
    for i, found in enumerate(x.guess_minpoly(degree, height), 1):
        if found is None:
            raise BadValue(
                f"no polynomial of degree up to {degree} stands out for x{i}: give more digits, or "
                "a greater --degree or --height"
            )
        _print(_row(map(int, found.all_coeffs())))
    print("mcf: note: each line is a guess, with the leading coefficient first", file=sys.stderr)
