"""A real number field in ℝⁿ: each number as the balls of all its conjugates."""

from collections.abc import Sequence
from functools import lru_cache

from flint import arb, arb_mat, fmpz_mat, fmpz_poly

from ...support.locks import precision
from .numbers import NumberField

# How many `Embeddings` objects are cached. A computation in one number field needs one for each of
# two or three precisions.
_CACHED = 32


class Embeddings:
    """Takes the numbers of a real field of degree n to their images in ℝⁿ, in balls.

    An image has the number's own value first, and then its other real conjugates. Each pair of
    complex conjugates follows as √2 times the real and the imaginary part. So the squared length
    of an image is the sum of |z|² over all n conjugates z.
    """

    def __init__(self, field: NumberField, bits: int) -> None:
        assert field.ball
        while True:
            with precision(bits):
                roots = [root for root, _ in field.modulus.numer().complex_roots()]
                real = [root.real for root in roots if root.imag.is_zero()]
                own = field.ball().real
                others = [root for root in real if not root.overlaps(own)]
                if len(others) == len(real) - 1:
                    real.sort(key=own.overlaps, reverse=True)
                    upper, rows = [root for root in roots if root.imag > 0], []
                    for k in range(field.degree):
                        pairs = [root**k * arb(2).sqrt() for root in upper]
                        parts = [part for z in pairs for part in (z.real, z.imag)]
                        rows.append([root**k for root in real] + parts)
                    break
            bits *= 2
        self.field, self._real_count, self._powers = field, len(real), arb_mat(rows)

    def images(self, polynomials: Sequence[fmpz_poly]) -> arb_mat:
        """Return a row for each number, given as a polynomial in the field's generator."""
        return arb_mat(coefficient_rows(polynomials)) * self._powers

    def squared_sizes(self, image: Sequence[arb]) -> list[arb]:
        """Return |z|² for the number itself, and then for each other conjugate or complex pair."""
        squares, k = [c * c for c in image], self._real_count
        return squares[:k] + [(a + b) / 2 for a, b in zip(squares[k::2], squares[k + 1 :: 2])]


embeddings_of = lru_cache(_CACHED)(Embeddings)


def coefficient_rows(polynomials: Sequence[fmpz_poly]) -> fmpz_mat:
    """Return the square matrix of the coefficients of n polynomials of degree below n."""
    n = len(polynomials)
    return fmpz_mat(n, n, [p[k] for p in polynomials for k in range(n)])
