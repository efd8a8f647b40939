"""The budget that ends a stall, and the fixed limits on size."""

import struct
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import TypeVar

from ..errors import BadValue, Undecided, checked_int
from .scopes import Setting

T = TypeVar("T")

# The highest dimension of an MCF. Like the other limits on input, it is far above real use, but low
# enough that an oversized input is refused at once.
MAX_DIMENSION = 256
# The largest n for which an MCF's n-th power, or a constant's n-th root, is computed algebraically.
# Beyond it, x^k is computed as exp(k log x).
MAX_EXPONENT = 1_000_000
MAX_FORMULA_CHARS = 1_000_000
MAX_FORMULA_TOKENS = 20_000
MAX_NESTING = 100
MAX_DEGREE = 1_000  # the highest degree of the polynomial in a CRootOf
# The highest degree of a number field. Adjoining a root is counted as multiplying it by the degree
# of that root.
MAX_FIELD_DEGREE = 128
# The most bits that a number computed by a formula may have: about 1.2 million decimal digits.
MAX_CONSTANT_BITS = 1 << 22
MAX_VALUE_BITS = 1 << 26  # the most bits that the integer part of a value may have
MAX_DIGITS = MAX_VALUE_BITS // 4  # the most decimal digits that may be asked for
MAX_FILE_BYTES = 1 << 28
MAX_PERIOD = 1_000_000  # the longest common period that the rows of a parsed text may have

# GMP ends the process if an integer reaches this many bits. It counts bits in a C long, which has
# only 32 of them on Windows, and limbs in a C int.
_FATAL_BITS = 1 << 32 if struct.calcsize("l") == 4 else 1 << 37
# The most bits in a working precision, or in the entries of matrices that we multiply. The product
# of two such numbers is still far below GMP's limit on an integer's size, and the precision fits in
# the signed long that FLINT uses.
MAX_WORKING_BITS = _FATAL_BITS // 4

DEFAULT_BUDGET = 65_536
QUICK_BUDGET = 512  # for displays and optional checks, which must not keep the user waiting

# The budget is a limit on work, stated in bits. Each of its bits allows:
_TUPLES_PER_BIT = 8  # tuples read; even quotients that are all 1 then give an error below 2^-budget
_MATRIX_BITS_PER_BIT = 64  # bits of a stream's matrix, which large quotients reach in a second
_PRECISION_PER_BIT = 1024  # bits of working precision, which an evaluation reaches in a second

_budget = Setting(DEFAULT_BUDGET)


def budget(bits: int) -> AbstractContextManager[object]:
    """Within the block, pursue a value until it is within 2^-bits of an integer.

    The limits on reading and on the exact test grow in proportion. The setting belongs to the
    current thread. An MCF that raised `Undecided` continues from where it stopped.

    >>> from mcf_streams import MCF
    >>> with budget(100_000):
    ...     MCF("LambertW(e) + 2^-70000") > 1
    True
    """
    return _budget.changed_to(checked_int("the budget", bits, 1))


def under_budget(bits: int, function: Callable[..., T], *arguments: object) -> T:
    """Return `function(*arguments)`, with the budget set to `bits` for this call only."""
    with _budget.changed_to(bits):
        return function(*arguments)


def current_budget() -> int:
    return _budget.get()


def reading_effort(tuples: int, matrix_bits: int) -> int:
    """Return the work of reading tuples into a matrix of that size, in the unit of the budget."""
    return max(tuples // _TUPLES_PER_BIT, matrix_bits // _MATRIX_BITS_PER_BIT)


def precision_effort(bits: int) -> int:
    """Return the work of evaluating an expression to `bits` bits, in the unit of the budget."""
    return bits // _PRECISION_PER_BIT


def too_long(bits: int) -> BadValue:
    """Return the error for work that needs numbers of more than `MAX_WORKING_BITS`."""
    return BadValue(
        f"this needs numbers of {bits:,} bits, and GMP and FLINT can safely work with only "
        f"{MAX_WORKING_BITS:,} on this platform. Ask for fewer tuples or digits"
    )


def advice() -> str:
    """Return the last sentence of an `Undecided` message, which says how to raise the budget."""
    return (
        f"To try harder, repeat the call inside `with mcf_streams.budget({4 * current_budget()}):`"
    )


def over_budget(reason: str) -> Undecided:
    """Return the error that gives this reason for giving up, and says how to raise the budget."""
    return Undecided(f"{reason}. {advice()}")
