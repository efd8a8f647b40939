"""The optional compiled loops, in `c/`. Each has a Python fallback, which is the definition.

| Here | Python fallback |
|---|---|
| `base_case` | `StepRule.python_base_case` |
| `base_case_of_step` | `base_cases.learning_loop` |
| `sparse_product` | `matrices.multiply`, for each matrix |
| `product` | `jacobi_perron.read`, for each tuple |
| `plain_tuples` | `as_quotient`, in `expression/sources/checking.py` |
| `rows` | `Format.row`, in `text/saved/writing.py` |
| `long_products.product` | GMP's products, in `matrices.multiply` |

They work on machine words, and leave to the fallback whatever does not fit.
"""

import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from ..support.retrying import raise_unless_it_recurs
from . import extension
from .matrices import Matrix, Quotient, Vector, multiply
from .rules import Block
from .threads import thread_count

T = TypeVar("T")

# The built-in algorithms whose step is also in c/steps.h.
STEPS = {"jacobi-perron", "bernstein", "podsypanin", "brun", "selmer", "poincare", "arp"}
STEPS |= {"reverse", "cassaigne", "triangle"}  # these are for m = 2 only

# The C base case of half-GCD is given a vector whose entries total about this many bits. Its time
# is quadratic, so for longer vectors it is cheaper to recurse in Python with GMP.
_BASE_VECTOR_BITS = 36_000
_LEAST_BASE_ENTRY_BITS = 2_000  # in any dimension, the C base case takes entries this long
# Multiply the matrices of up to this many digits in C. A longer list is split in halves,
# and GMP multiplies the two results, which is faster at that size.
_COMPILED_FACTORS = 1_500
_FEW_FACTORS = 8  # Python multiplies up to this many one by one
_HELPED_VECTOR_BITS = 10_000  # a base case on a vector of fewer bits in all uses only one thread
# A helper thread takes a while to start. It pays only if the number of tuples that are still
# wanted, times the number of entries in one tuple's matrix, is at least this.
_HELPED_RUN = 1 << 16


def base_case_bits(n: int) -> int:
    """Return the bit length per entry at which the C base case works best, for n entries."""
    return max(_BASE_VECTOR_BITS // n, _LEAST_BASE_ENTRY_BITS)


def base_case(name: str, v: Vector, limit: int) -> Block:
    """Return up to `limit` digits, by the named algorithm, of all vectors within 2 of v.

    The C loop stops early at an entry that may be zero, and at a quotient near 2^60.
    """
    is_long = len(v) * v[0].bit_length() >= _HELPED_VECTOR_BITS
    threads = thread_count() if is_long and limit * len(v) ** 2 >= _HELPED_RUN else 1
    arguments = name, _written(v), min(limit, sys.maxsize), threads
    return _block(extension.loops.base_case(*arguments), len(v))


def base_case_of_step(
    step: object,
    v: Vector,
    limit: int,
    known: dict[Quotient, bytes],
    learnt: dict[Quotient, bytes],
    keeps_signs: bool,
) -> Block:
    """Return up to `limit` digits of all vectors within 2 of v, by a C loop that calls `step`.

    The sparse matrix of a digit that is not in `known` goes into `learnt`. The loop stops before a
    step that fails, contradicts its digit's recorded matrix, or with `keeps_signs` makes an entry
    negative. The caller then repeats that step in Python, which reports the cause. An exception is
    raised here only if a second run does not repeat it, as when a signal's handler raised it.
    """
    loop = partial(extension.loops.base_case_of_step, step, _written(v), min(limit, sys.maxsize))
    errors: list[Exception] = []
    block = _block(loop(known, learnt, keeps_signs, errors), len(v))

    def retry() -> None:
        """Run the loop again, and raise the error that stops it, if one does."""
        again: list[Exception] = []
        loop(known, {}, keeps_signs, again)
        if again:
            raise again[0]

    if errors:
        raise_unless_it_recurs(errors[0], retry)
    return block


def _written(v: Vector) -> list[bytes]:
    """Return the entries in two's complement, all with the same number of words."""
    size = 8 * (max([c.bit_length() for c in v]) // 64 + 1)
    return [c.to_bytes(size, "little", signed=True) for c in v]


def _block(answer: tuple[list[Quotient], Vector], n: int) -> Block:
    """Make a `Block` from the tuples, and a list with an n × n matrix by columns, then a vector."""
    tuples, numbers = answer
    return Block(tuples, [numbers[i : n * n : n] for i in range(n)], numbers[n * n :])


def product_by_halves(
    factors: Sequence[T],
    in_c: Callable[[Sequence[T]], Matrix | None],
    in_python: Callable[[Sequence[T]], Matrix],
) -> Matrix:
    """Return the product of the factors' matrices. The list is halved until the compiled loop
    `in_c` takes a part, or the part is short enough for its fallback `in_python`."""
    if extension.IN_USE and len(factors) <= _COMPILED_FACTORS and (whole := in_c(factors)):
        return whole
    if len(factors) <= _FEW_FACTORS:
        return in_python(factors)
    halves = slice(len(factors) // 2), slice(len(factors) // 2, None)
    return multiply(*[product_by_halves(factors[half], in_c, in_python) for half in halves])


def sparse_product(matrices: Sequence[bytes], n: int) -> Matrix | None:
    """Return the product of sparse n × n matrices, or None if an entry does not fit in a word."""
    numbers = extension.loops.sparse_product(tuple(matrices), n)
    return [numbers[i::n] for i in range(n)] if numbers else None


def product(tuples: Sequence[Quotient]) -> Matrix | None:
    """Return the matrix of Jacobi–Perron tuples of one length, or None to leave it to Python."""
    n = len(tuples[0]) + 1
    numbers = extension.loops.product(tuple(tuples), n)
    return [numbers[i : i + n] for i in range(0, n * n, n)] if numbers else None


def plain_tuples(items: list[object], length: int | None, least: int) -> list[Quotient] | None:
    """Return the items as tuples, if they are plainly tuples or lists of ints, or bare ints.

    Each must have `length` entries (if None, at least one), all at least `least`. The result None
    only means that the caller must check them one by one, as it always must without the C module.
    """
    return extension.loops.plain_tuples(items, length or 0, least) if extension.IN_USE else None


def rows(tuples: list[Quotient], marks: tuple[str, str, str], columns: int) -> str | None:
    """Return the tuples as rows of text; None if an entry is 2^53 or more, or there is no C."""
    return extension.loops.rows(tuples, *marks, columns) if extension.IN_USE else None
