"""Many outputs at once, by a recursion on the leading bits that is like half-GCD.

We hold a vector v and an error bound: the true vector is within 2^error_bits of v in each entry,
and an entry 0 is exact. Whatever holds for every such vector is proved. Cutting v to its leading
bits only makes that set larger, so a tuple that holds for the shorter vector holds for v. Tuples
come from two places, a rule's `base_case` and its `agreed`. The sizes here only choose what to try.
"""

from collections.abc import Generator
from functools import partial
from typing import NamedTuple, TypeAlias, TypeVar

from gmpy2 import f_mod_2exp, mpz

from ..support.retrying import unless_it_fails
from .matrices import Matrix, Quotient, Vector, apply, apply_long, bit_size, diagonal, multiply
from .rules import MAX_ERROR, Rule
from .states import corners_around

_FIRST_ERROR_BITS = (MAX_ERROR - 1).bit_length()
# The top level of the half-GCD recursion expands 1/`_PARTS` of its input's remaining bits at a
# time. Taking half of them at a time would make the matrix products cost more.
_PARTS = 3
_LEAST_BITS = 24  # with fewer correct bits in an entry, single steps cost less than half-GCD
# Half-GCD treats the last bits as uncertain, so an exact vector is first scaled up until its
# shortest entry has this many bits.
_EXACT_BITS = 256

T = TypeVar("T")
# A generator that yields lists of tuples as soon as they are proved, and finally returns a T.
Proving: TypeAlias = Generator[list[Quotient], None, T]


class _Leap(NamedTuple):
    """The effect of some tuples: `inverse` takes the vector before them to `end`."""

    inverse: Matrix
    end: Vector

    def growth(self) -> int:
        """Return b such that multiplying by `inverse` magnifies an error at most 2^b times.

        An entry of the result adds up n errors, each times an entry of the matrix.
        """
        return bit_size(self.inverse) + (len(self.end) - 1).bit_length()

    def least_size(self) -> int:
        """Return the length in bits of the shortest entry of `end` that is no exact zero."""
        return _least_size(self.end, self.inverse)


def proved_run(rule: Rule, cone: Matrix, limit: int) -> Proving[tuple[int, list[Matrix]]]:
    """Yield up to `limit` tuples that hold for the whole cone, in runs; none if the cone is wide.

    Returns their number, and matrices that, applied in turn, take a vector past those tuples.
    """
    v = [row[0] for row in cone]
    size = _least_size(v, cone)
    if size == 0:  # some entry is 0 at the first corner but not at every one: no bit is correct
        return 0, []
    search, factors = _Recursion(rule, rule.base_case_bits(len(v)), limit), []
    error_bits = _error_bits_of(cone, size)
    good = size - error_bits
    while good >= _LEAST_BITS and search.room:
        v = _shifted(v, error_bits)  # drop the bits that may be wrong
        bits = search.next_bits(good, good // _PARTS)
        leap = yield from search.from_leading_bits(v, _FIRST_ERROR_BITS, bits)
        if leap is None:
            break
        factors.append(leap.inverse)
        v, error_bits = leap.end, _FIRST_ERROR_BITS + leap.growth()
        good = leap.least_size() - error_bits
    return limit - search.room, factors


def _error_bits_of(cone: Matrix, size: int) -> int:
    """Return k such that each point of the cone has a positive multiple within 2^k of its first
    corner. `size` is the length in bits of that corner's shortest entry."""
    ranges = [(min(row), max(row), row) for row in cone]
    error_bits = int(max([max(high - r[0], r[0] - low) for low, high, r in ranges]).bit_length())
    if error_bits == 0:
        return min(size - _EXACT_BITS, 0)
    # If the columns of `cone` agree in many leading bits, their plain difference, of `error_bits`
    # bits, is a good enough error bound. This is the usual case for the corners of a small box.
    if size - error_bits >= 2 * _LEAST_BITS:
        return error_bits
    # The pivot is the row that stays farthest from zero. It must have one sign.
    distance, pivot = max([(max(low, -high), row) for low, high, row in ranges])
    if distance <= 0:
        return error_bits
    # Bound the distance between the columns of `cone`, after scaling them to agree in the row
    # `pivot`. In each other row, column j then differs from column 0 by |row[j] * pivot[0] /
    # pivot[j] - row[0]|. `gaps` holds upper bounds on log2 of these differences.
    others = [row for row in cone if row is not pivot]
    gaps = [
        (row[j] * pivot[0] - row[0] * scale).bit_length() - scale.bit_length() + 1
        for j, scale in enumerate(pivot[1:], 1)
        for row in others
    ]
    return int(max(gaps))


def _shifted(v: Vector, shift: int) -> Vector:
    """Return v divided by 2^shift, rounded down.

    If v was within 2^shift of the truth, the result is within 1 + 1, which is `MAX_ERROR`.
    """
    return [c >> shift for c in v] if shift >= 0 else [c << -shift for c in v]


def _least_size(v: Vector, forms: Matrix) -> int:
    """Return the bit length of the shortest entry of v whose row in `forms` is not all zeros."""
    return int(min([c.bit_length() for c, row in zip(v, forms) if any(row)]))


def _bits_to_drop(v: Vector, error_bits: int, wanted: int) -> int:
    """Return how many low bits to drop from v, so that its shortest entry has about `wanted`.

    The result must be within `MAX_ERROR` of the true vector, so at least `error_bits` are dropped.
    The exception is a v that is that accurate already, and about as short as is wanted.
    """
    spare: int = min([c.bit_length() for c in v if c]) - wanted
    is_within_max_error = error_bits == _FIRST_ERROR_BITS
    return 0 if is_within_max_error and spare <= error_bits else max(spare, error_bits)


def _completed(leap: _Leap, v: Vector, shift: int, earlier: Matrix | None) -> _Leap:
    """Apply a leap's matrix to all of v, reusing `leap.end`, which is its image of v >> shift.

    `earlier` is the matrix that has led to v, if any. The result's matrix includes it.
    """
    inverse, end = leap
    if not shift:
        return leap if earlier is None else _Leap(multiply(inverse, earlier), end)
    low = [f_mod_2exp(c, shift) for c in v]
    if earlier is None:
        low = apply_long(inverse, low)
    elif 2 * shift <= 3 * earlier[0][0].bit_length():
        # Append the vector `low` to the matrix `earlier` as a column, so that one product
        # multiplies both by `inverse`. That pays while their entries are of similar length.
        inverse = multiply(inverse, [[*row, c] for row, c in zip(earlier, low)])
        low = [row.pop() for row in inverse]
    else:
        low, inverse = apply_long(inverse, low), multiply(inverse, earlier)
    return _Leap(inverse, [(high << shift) + c for high, c in zip(end, low)])


class _Recursion:
    """The half-GCD recursion. A method that yields tuples returns a `_Leap`, their matrix and the
    vector after them, or None if it has found none."""

    def __init__(self, rule: Rule, base_case_bits: int, room: int) -> None:
        self._rule, self._base_case_bits = rule, base_case_bits
        self.room = room  # how many more tuples may be yielded

    def next_bits(self, good: int, share: int) -> int:
        """Return how many of `good` correct bits to expand: `share`, or one base case if few."""
        is_few = good <= 3 * self._base_case_bits
        return min(good, self._base_case_bits if is_few else share)

    def from_leading_bits(
        self, v: Vector, error_bits: int, bits: int, earlier: Matrix | None = None
    ) -> Proving[_Leap | None]:
        """Yield the tuples that about `bits` leading bits of v prove; v's error is 2^error_bits.

        `earlier` is the matrix that has led to v, if any. The returned leap's matrix includes it.
        """
        shift = _bits_to_drop(v, error_bits, bits)
        expand = self._base_case if bits <= self._base_case_bits else self._expand
        leap = yield from expand(_shifted(v, shift) if shift else v)
        if leap is None:  # v is close to a boundary between two tuples, so try all its bits
            shift, leap = 0, (yield from self._one_step(v, error_bits))
        return leap and _completed(leap, v, shift, earlier)

    def _base_case(self, v: Vector) -> Proving[_Leap | None]:
        """Yield the tuples that hold for all vectors within `MAX_ERROR` of v, without recursion."""
        tuples, inverse, end = self._rule.base_case(v, self.room)
        if not tuples:
            return None
        self.room -= len(tuples)
        yield tuples
        return _Leap(inverse, end)

    def _expand(self, v: Vector) -> Proving[_Leap | None]:
        """Yield tuples until most bits of v, which is within `MAX_ERROR`, are used up.

        It terminates: each pass yields a tuple, of which `room` allows finitely many, and a
        recursive call has at most 3/4 of the bits.
        """
        error_bits, inverse = _FIRST_ERROR_BITS, None
        size = good = min([c.bit_length() for c in v if c]) - error_bits
        # Stop expanding when the vector has only this many correct bits left. The vector is a
        # truncated copy of the caller's, and the caller can go on more cheaply with its extra bits.
        left_over = max(size // 8, self._base_case_bits // 2)
        while good > left_over and self.room:
            bits = self.next_bits(good, good if good <= 3 * size // 4 else size // 2)
            leap = yield from self.from_leading_bits(v, error_bits, bits, inverse)
            if leap is None:
                break
            (inverse, v), error_bits = leap, _FIRST_ERROR_BITS + leap.growth()
            good = leap.least_size() - error_bits
        return None if inverse is None else _Leap(inverse, v)

    def _one_step(self, v: Vector, error_bits: int) -> Proving[_Leap | None]:
        """Yield one tuple if all the bits of v prove it, though its leading bits did not."""
        inverse = diagonal([mpz(c != 0) for c in v])
        cone = corners_around(v, inverse, mpz(1) << error_bits)
        # Drop an error from a user's step: it comes again after the earlier tuples are delivered.
        if (b := unless_it_fails(partial(self._rule.agreed, cone, False))) is None:
            return None
        self.room -= 1
        yield [b]
        inverse = self._rule.output(inverse, b)
        return _Leap(inverse, apply(inverse, v))
