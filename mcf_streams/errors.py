"""The exceptions, and the way they print numbers."""

from collections.abc import Sequence
from operator import index
from typing import SupportsIndex, cast

from gmpy2 import mpz

_LONGEST_NUMBER = 24  # digits; a longer number would break a line of text or a table
_LONGEST_REPR = 60  # characters of a user's object that a one-line message can afford


class MCFError(Exception):
    """The base of every error that this library raises."""


class BadValue(MCFError, ValueError):
    """An argument has the right type and a wrong value."""


class BadType(MCFError, TypeError):
    """An argument has the wrong type."""


class BadIndex(BadValue, IndexError):
    """There is nothing at that index."""


class Pole(MCFError, ZeroDivisionError):
    """A denominator is proved to be zero."""


class ZeroDenominator(BadValue, Pole):
    """A denominator is zero as written."""


class Unproved(MCFError):
    """The next tuple cannot be proved. `quotients` holds the ones that were."""

    quotients: Sequence[tuple[int, ...]] = ()


class Undecided(Unproved):
    """Neither bounds nor the exact test settled a question within the budget.

    At a stalled floor, coordinate `coordinate` of complete quotient `index` lies within
    2^-`bits` of `integer`. These are None where they do not apply.
    """

    index: int | None = None
    coordinate: int | None = None
    integer: int | None = None
    bits: int | None = None


class InputExhausted(Unproved):
    """A truncated input holds too little to go on."""


def digits(n: int) -> str:
    """An integer in full, whatever the interpreter's limit on `str(int)`."""
    return str(mpz(n))


def brief(n: int) -> str:
    """An integer, with the middle left out if it is long.

    >>> brief(10**400 + 7)
    '100000…000007 (401 digits)'
    """
    text = digits(n)
    length = len(text) - (n < 0)
    return text if length <= _LONGEST_NUMBER else f"{text[:6]}…{text[-6:]} ({length} digits)"


def counted(n: int, noun: str) -> str:
    return f"1 {noun}" if n == 1 else f"{n} {noun}s"


def describe(thing: object) -> str:
    """A short, one-line repr for a message."""
    try:
        text = " ".join(repr(thing).split())
    except ValueError:  # it holds an integer too long to print
        return f"a {type(thing).__name__} with a huge number"
    return text if len(text) <= _LONGEST_REPR else text[:_LONGEST_REPR] + "…"


def whole(name: str, value: object, least: int | None = 0, most: int | None = None) -> int:
    """The argument called `name` as an int within its bounds."""
    try:
        n = index(cast(SupportsIndex, value))
    except TypeError:
        raise BadType(f"{name} must be an integer, not {describe(value)}") from None
    if least is not None and n < least:
        raise BadValue(f"{name} must be at least {least}, not {brief(n)}")
    if most is not None and n > most:
        raise BadValue(f"{name} must be at most {most}, not {brief(n)}")
    return int(n)


def missing_extra(module: str, extra: str) -> ModuleNotFoundError:
    how = f'run `pip install ".[{extra}]"` in the mcf_streams checkout, or `pip install {module}`'
    return ModuleNotFoundError(f"this needs {module}: {how}", name=module)
