"""The base case of `kernel/blocks.py` for any step function, in Python.

Both loops call the step on `WithError` entries for as long as it proves its digits. They are the
Python fallbacks of the compiled loops. They stop at `Unsure`, which `watching.py` also raises in
place of an error in a user's step. Any other exception propagates.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import TypeAlias

from gmpy2 import mpz

from ..kernel import sparse
from ..kernel.matrices import Quotient, Vector, unpack
from ..kernel.rules import MAX_ERROR, Block
from ..kernel.sparse import Sparse
from .entries import Call, Unsure, WithError

Matrices: TypeAlias = dict[Quotient, Sparse]  # for each digit, the matrix that the step applies
HasEnded: TypeAlias = Callable[[list[WithError]], bool]
_Step: TypeAlias = Callable[[list[WithError]], tuple[Quotient, list[WithError]]]

# A row of one step's matrix is packed into one integer, with this many bits for each coefficient. A
# step with a longer coefficient ends the fast loop, and is taken separately.
_FORM_BITS = 32
_CACHED_ROWS = 4_096


def trusted_loop(run: _Step, has_ended: HasEnded, v: Vector, limit: int) -> Block:
    """Expand v by the built-in step `run`, for up to `limit` proved digits.

    Each entry is a linear form in v, and is passed on from step to step. So the last entries'
    coefficients are the matrix that takes v to the last vector.
    """
    width, call = min([c.bit_length() for c in v if c]), Call()
    entries = [
        WithError(c, mpz(MAX_ERROR), mpz(1) << (width * i), 1, call)
        if c
        else WithError(c, c, c, 0, call)
        for i, c in enumerate(v)
    ]
    digits: list[Quotient] = []
    with suppress(Unsure):
        while len(digits) < limit and not has_ended(entries):
            digit, following = run(entries)
            if not _can_be_unpacked(following, width):
                break
            digits.append(digit)
            entries = following
    return Block(digits, unpack([c.form for c in entries], width), [c.value for c in entries])


def learning_loop(
    run: _Step,
    has_ended: HasEnded,
    v: Vector,
    limit: int,
    known: Matrices,
    learnt: Matrices,
    keeps_signs: bool,
) -> Block:
    """Expand v by a user's step `run`, for up to `limit` proved digits.

    It is the Python fallback of `compiled.base_case_of_step`. The matrix of each digit that is not
    in `known` goes into `learnt`. The loop stops before a digit whose matrix differs from the
    recorded one, and with `keeps_signs` before one that makes an entry negative.

    Each call's entries start as unit vectors, so those it returns are the rows of its matrix.
    """
    n, call = len(v), Call()
    units = [1 << (_FORM_BITS * i) for i in range(n)]
    entries = [WithError(c, mpz(MAX_ERROR if c else 0), u, 1, call) for c, u in zip(v, units)]
    digits: list[Quotient] = []
    matrices: list[Sparse] = []
    with suppress(Unsure):
        while len(digits) < limit and not has_ended(entries):
            digit, following = run(entries)
            if not _can_be_unpacked(following, _FORM_BITS):
                break
            if keeps_signs and any(c.value < 0 for c in following):
                break
            matrix = b"".join([_row_text(c.form, n) for c in following])
            if (known.get(digit) or learnt.setdefault(digit, matrix)) != matrix:
                break
            digits.append(digit)
            matrices.append(matrix)
            call = Call()
            entries = [WithError(c.value, c.error, u, 1, call) for c, u in zip(following, units)]
    inverse = sparse.product(matrices[::-1], n)
    if not all(v):  # a 0 in v is exact, so zero its column, which would count towards the error
        inverse = [[c if entry else entry for c, entry in zip(row, v)] for row in inverse]
    return Block(digits, inverse, [c.value for c in entries])


def _can_be_unpacked(entries: list[WithError], width: int) -> bool:
    """Return whether each coefficient of these entries is sure to fit in `width` signed bits."""
    return not max([entry.weight for entry in entries]) >> (width - 1)


@lru_cache(_CACHED_ROWS)
def _row_text(form: int, n: int) -> bytes:
    """Return the text of a sparse matrix's row, from n coefficients packed in one integer."""
    return sparse.row_text(unpack([mpz(form)], _FORM_BITS, n)[0])
