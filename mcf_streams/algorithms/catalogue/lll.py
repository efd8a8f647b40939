"""LLL reduction in balls, for the lattice algorithm. Every decision is proved.

FLINT's LLL cannot serve: its doubles would choose among the reduced bases, and so choose the
digits. Here the thresholds are transcendental and the lattice is algebraic, so nothing can tie.
"""

from flint import arb, arb_mat, fmpz_poly

from ...support.locks import at_precision


class TooWide(Exception):
    """The balls are too wide to decide a comparison or a rounding."""


def lovasz_constant() -> arb:
    """Return δ = π²/10, at the working precision."""
    return arb.pi() ** 2 / 10


def is_less(a: arb, b: arb) -> bool:
    """Return whether a < b, for two numbers that are not equal, or raise `TooWide`."""
    if a < b:
        return True
    if a > b:
        return False
    raise TooWide


class Reduction:
    """One attempt to reduce `basis` in place.

    If it raises `TooWide`, every move so far was right. Another attempt on the same list then ends
    with the basis that this one would have reached.
    """

    def __init__(self, basis: list[fmpz_poly]) -> None:
        self.basis = basis
        self.exchanges = 0  # how often two vectors have changed places, as a measure of progress
        self.accuracy = 0  # the least relative accuracy in bits among `_d`, before any move
        # The Gram–Schmidt coefficients μ: `_r[k][j]` is that of orthogonal vector j in vector k.
        self._r: list[list[arb]] = []
        self._d: list[arb] = []  # the squared length of each Gram–Schmidt vector

    def run(self, images: arb_mat, bits_of_moves: int) -> None:
        """Reduce the basis, whose vectors have these rows as their images in Euclidean space.

        Gram–Schmidt runs at the working precision, and the LLL moves at `bits_of_moves` bits.
        """
        self._orthogonalize(images)
        self.accuracy = min([length.rel_accuracy_bits() for length in self._d])
        at_precision(bits_of_moves, self._move)

    def _move(self) -> None:
        """Shorten and exchange vectors until the basis is reduced."""
        delta = lovasz_constant()
        offset, r, d, k = delta / 2, self._r, self._d, 1
        while k < len(d):
            self._shorten(k, k - 1, offset)
            length_if_exchanged = d[k] + r[k][-1] * r[k][-1] * d[k - 1]
            if is_less(length_if_exchanged, delta * d[k - 1]):
                self._exchange(k, length_if_exchanged)
                k = max(k - 1, 1)
            else:
                for j in range(k - 2, -1, -1):
                    self._shorten(k, j, offset)
                k += 1

    def _orthogonalize(self, images: arb_mat) -> None:
        """Compute the Gram–Schmidt coefficients `_r` and squared lengths `_d` of these rows."""
        r, d = self._r, self._d
        for k, products in enumerate((images * images.transpose()).tolist()):
            along: list[arb] = []  # the dot products of vector k with the Gram–Schmidt vectors
            r.append([])
            for j in range(k + 1):
                product = products[j]
                for coefficient, earlier in zip(r[j], along):
                    product -= coefficient * earlier
                along.append(product)
                if j < k:
                    r[k].append(product / d[j])
            d.append(along[k])

    def _shorten(self, k: int, j: int, offset: arb) -> None:
        """Subtract ⌊r[k][j] + offset⌋ times vector j from vector k."""
        row = self._r[k]
        floor = (row[j] + offset).floor()
        if floor.is_zero():
            return
        if (multiple := floor.unique_fmpz()) is None:
            raise TooWide
        self.basis[k] -= self.basis[j] * multiple
        floor = arb(multiple)
        row[j] -= floor
        for i, c in enumerate(self._r[j]):
            row[i] -= floor * c

    def _exchange(self, k: int, length: arb) -> None:
        """Swap vectors k - 1 and k. `length` is the new squared Gram–Schmidt length at k - 1."""
        basis, r, d, j = self.basis, self._r, self._d, k - 1
        ratio, old = d[j] / length, r[k].pop()
        new = old * ratio
        basis[j], basis[k] = basis[k], basis[j]
        r[j], r[k] = r[k], [*r[j], new]
        d[j], d[k] = length, d[k] * ratio
        for row in r[k + 1 :]:
            c = row[k]
            row[k] = rest = row[j] - old * c
            row[j] = c + new * rest
        self.exchanges += 1
