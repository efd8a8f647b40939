"""A real number field in ℝⁿ: each number as the balls of all its conjugates."""

from collections.abc import Sequence
from functools import lru_cache, partial

from flint import acb, arb, arb_mat, fmpz_mat, fmpz_poly

from ...support.locks import at_precision
from ..constants import isolation
from .numbers import NumberField


class Embeddings:
    """Takes the numbers of a real field of degree n to their images in ℝⁿ, in balls.

    An image has the number's own value first, and then its other real conjugates. Each pair of
    complex conjugates follows as √2 times the real and the imaginary part. So the squared length
    of an image is the sum of |z|² over all n conjugates z.
    """

    def __init__(self, field: NumberField, bits: int) -> None:
        self.field = field
        while not (roots := at_precision(bits, _roots, field)):
            bits *= 2
        self._real_count, self._powers = len(roots[0]), at_precision(bits, _powers, *roots)

    def images(self, polynomials: Sequence[fmpz_poly]) -> arb_mat:
        """Return a row for each number, given as a polynomial in the field's generator."""
        return arb_mat(coefficient_rows(polynomials)) * self._powers

    def squared_sizes(self, image: Sequence[arb]) -> list[arb]:
        """Return |z|² for the number itself, and then for each other conjugate or complex pair."""
        squares, k = [c * c for c in image], self._real_count
        return squares[:k] + [(a + b) / 2 for a, b in zip(squares[k::2], squares[k + 1 :: 2])]


# A computation in one number field needs its embeddings at two or three precisions.
embeddings_of = lru_cache(maxsize=32)(Embeddings)


def _roots(field: NumberField) -> tuple[list[arb], list[acb]] | None:
    """Return the generator's real conjugates, itself first, and those in the upper half plane.

    Return None if the working precision cannot tell which of them is the generator.
    """
    assert field.ball
    coefficients = tuple(map(int, field.modulus.numer().coeffs()))
    narrowed = partial(isolation.refined, coefficients)
    real = [narrowed(root).real for root in isolation.real_balls(coefficients)]
    is_own = field.ball().real.overlaps
    if sum(map(is_own, real)) != 1:
        return None
    upper = map(narrowed, isolation.complex_balls(coefficients)[::2])
    return sorted(real, key=is_own, reverse=True), list(upper)


def _powers(real: list[arb], upper: list[acb]) -> arb_mat:
    """Return the images of 1, t, t², … as rows, given the conjugates of t."""
    rows = []
    for k in range(len(real) + 2 * len(upper)):
        pairs = [root**k * arb(2).sqrt() for root in upper]
        rows.append([root**k for root in real] + [c for z in pairs for c in (z.real, z.imag)])
    return arb_mat(rows)


def coefficient_rows(polynomials: Sequence[fmpz_poly]) -> fmpz_mat:
    """Return the square matrix of the coefficients of n polynomials of degree below n."""
    n = len(polynomials)
    return fmpz_mat(n, n, [p[k] for p in polynomials for k in range(n)])
