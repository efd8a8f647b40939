"""The exceptions, and the way they print numbers."""

import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from operator import index
from typing import SupportsIndex, TypeAlias, cast

from gmpy2 import mpz

_LONGEST_NUMBER = 24  # a number with more digits is abbreviated, to fit a line or a table
_LONGEST_REPR = 60  # a message quotes at most this many characters of a user's object
# In a notebook, the traceback of one of our errors leaves out the frames of these packages.
_HIDDEN = "mcf_streams", "IPython", "contextlib"

_Tuples: TypeAlias = Sequence[tuple[int, ...]]


class MCFError(Exception):
    """The base of every error that this library raises.

    >>> from mcf_streams import MCF
    >>> try:
    ...     MCF("1/0")
    ... except MCFError as error:
    ...     print(error)
    in '1/0', column 2: division by zero
    """

    def _render_traceback_(self) -> list[str]:
        """Return the traceback for IPython to show: the caller's own frames, and none of ours.

        `%debug` still has them all.
        """
        shown = []
        for error in filter(None, [self.__cause__, self]):
            frames = [
                (frame, line)
                for frame, line in traceback.walk_tb(error.__traceback__)
                if frame.f_globals.get("__name__", "").partition(".")[0] not in _HIDDEN
            ]
            shown += traceback.StackSummary.extract(iter(frames)).format()
            shown.append(f"{type(error).__name__}: {error}")
        return [text.rstrip("\n") for text in shown]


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
    """An answer cannot be proved.

    `quotients` holds the tuples that were proved before the failure. After a search for integer
    relations, `candidates` lists the linear forms that seem to be zero.
    """

    def __init__(self, *args: object, quotients: _Tuples = (), candidates: _Tuples = ()) -> None:
        super().__init__(*args)
        self.quotients, self.candidates = quotients[:], list(candidates)


class Undecided(Unproved):
    """Neither bounds nor the exact test settled a question within the budget.

    At a stalled floor, coordinate `coordinate` of complete quotient `index` lies within
    2^-`bits` of `integer`. These are None where they do not apply.

    >>> from mcf_streams import MCF
    >>> try:
    ...     MCF("LambertW(e)").take(1)
    ... except Undecided as error:
    ...     error.index, error.integer, error.quotients
    (0, 1, [])
    """

    index: int | None = None
    coordinate: int | None = None
    integer: int | None = None
    bits: int | None = None

    # Returns advice to append to the message. It can be slow, so only `__str__` calls it.
    _afterthought: Callable[[], str] = str

    def __str__(self) -> str:
        return super().__str__() + self._afterthought()

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (str(self),), vars(self) | {"_afterthought": str}


class InputExhausted(Unproved):
    """A truncated input holds too little to go on.

    `quotients` holds the tuples that were proved.

    >>> from mcf_streams import MCF
    >>> try:
    ...     MCF.approximate("3.14159").take(9)
    ... except InputExhausted as error:
    ...     error.quotients
    [(3,), (7,)]
    """


def digits(n: int) -> str:
    """Return all the decimal digits of n, whatever the interpreter's limit on `str(int)`."""
    return str(mpz(n))


def brief(n: int) -> str:
    """Return n as text, with the middle left out if it is long.

    >>> brief(10**400 + 7)
    '100000…000007 (401 digits)'
    """
    text = digits(n)
    length = len(text) - (n < 0)
    return text if length <= _LONGEST_NUMBER else f"{text[:6]}…{text[-6:]} ({length} digits)"


def counted(n: int, noun: str) -> str:
    """Return a number with its noun, such as "1 tuple" or "2 tuples"."""
    return f"1 {noun}" if n == 1 else f"{n} {noun}s"


def describe(thing: object) -> str:
    """Return a short, one-line repr for a message."""
    try:
        text = " ".join(repr(thing).split())
    except ValueError:  # the object contains an integer that is too long for `repr`
        return f"a {type(thing).__name__} with a huge number"
    return text if len(text) <= _LONGEST_REPR else text[:_LONGEST_REPR] + "…"


def checked_int(name: str, value: object, least: int | None = 0, most: int | None = None) -> int:
    """Return the argument called `name` as an int, or raise unless least <= value <= most."""
    try:
        n = index(cast(SupportsIndex, value))
    except TypeError:
        raise BadType(f"{name} must be an integer, not {describe(value)}") from None
    if least is not None and n < least:
        raise BadValue(f"{name} must be at least {least}, not {brief(n)}")
    if most is not None and n > most:
        raise BadValue(f"{name} must be at most {most}, not {brief(n)}")
    return int(n)


@contextmanager
def concerning(place: str) -> Iterator[None]:
    """Begin the message of any `MCFError` in the block with the place, such as "operand x"."""
    try:
        yield
    except MCFError as error:
        error.args = (f"{place}: {error}",)
        raise


@contextmanager
def importing(module: str, extra: str) -> Iterator[None]:
    """If the block's optional module is missing, say how to install it, or the `extra` with it."""
    how = f'run `pip install ".[{extra}]"` in the mcf_streams checkout, or `pip install {module}`'
    try:
        yield
    except ModuleNotFoundError:
        raise ModuleNotFoundError(f"this needs {module}: {how}", name=module) from None
