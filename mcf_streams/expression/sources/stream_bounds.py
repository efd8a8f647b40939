"""The bounds that the first tuples of a stream put on its value.

The value lies in a polytope, whose vertices are the corners of the tuples' matrix. To divide at
full length after each block of tuples would cost more than reading them. So the binary places that
are known are taken out of the matrix, as a node takes out its outputs, and only new ones are found.
"""

from functools import reduce
from operator import truediv
from typing import NamedTuple

from flint import arb
from gmpy2 import mpz, t_div

from ...errors import Pole
from ...kernel.matrices import Matrix, Quotient, Vector, apply_long, identity, multiply
from ...kernel.rules import Unread
from ...kernel.states import is_bounded
from ...reals.constants.balls import GUARD_BITS, accuracy
from ...support.locks import at_precision

# Binary places are taken out of the matrix only once the bounds have this many bits of accuracy.
_LONG_BITS = 2_000


def infinite_value() -> Pole:
    """Return the error for a stream that ends with a denominator of 0."""
    return Pole("the value of an input stream is infinite: its last denominator is 0")


class Bounds(NamedTuple):
    """What the first `position` tuples of a stream show of its value x.

    Coordinate i of x, times 2^places, is leading[i] + forms[i] / forms[-1], where the linear forms
    are taken at the unread part. That holds whatever integers are in `leading`.
    """

    position: int
    unread: Unread
    forms: Matrix
    leading: Vector
    places: int
    centre: Vector  # a point near x, in homogeneous coordinates
    # For each coordinate, a ball around the offset of x from `centre`. Empty if x is not bounded.
    spread: list[arb]
    bits: int  # the accuracy of the widest ball in `spread`

    @classmethod
    def of_nothing(cls, dim: int, unread: Unread) -> "Bounds":
        """Return the bounds before the first tuple of a stream."""
        return cls(0, unread, identity(dim + 1), [mpz(0)] * dim, 0, [], [], 0)

    def after(self, block: list[Quotient]) -> "Bounds":
        """Return the bounds that follow these further tuples."""
        position, unread = self.position + len(block), self.unread.past(block)
        forms = multiply(self.forms, self.unread.product(block))
        if not any(forms[-1]):
            raise infinite_value()
        leading, places = self.leading, self.places
        if self.bits >= _LONG_BITS and forms[-1][0]:
            # Extrapolate the accuracy from the bits per tuple so far, plus 3%. Cap it: two distinct
            # vertices with denominators of n bits are at least 2^-2n apart.
            likely = self.bits * position // self.position
            wanted = min(likely + likely // 32, 2 * forms[-1][0].bit_length()) + GUARD_BITS
            if wanted > places:
                forms, leading = _with_more_places(forms, leading, wanted - places)
                places = wanted
        cone = multiply(forms, unread.edges) if unread.edges else forms
        centre, spread = at_precision(GUARD_BITS, _centre_and_spread, cone, leading, places)
        bits = min(map(accuracy, spread), default=0)
        return Bounds(position, unread, forms, leading, places, centre, spread, bits)

    def balls(self) -> list[arb]:
        """Return a ball around each coordinate, at Arb's working precision."""
        if not self.spread:
            return [arb.nan()]
        *point, denominator = [arb(int(c)) for c in self.centre]
        return [c / denominator + s for c, s in zip(point, self.spread)]


def _with_more_places(forms: Matrix, leading: Vector, count: int) -> tuple[Matrix, Vector]:
    """Return the `forms` and `leading` of the same `Bounds`, with `count` more binary places."""
    *rows, last = forms
    new = [t_div(row[0] << count, last[0]) for row in rows]
    taken = multiply([[k] for k in new], [last])
    rests = [[(c << count) - t for c, t in zip(*pair)] for pair in zip(rows, taken)]
    return [*rests, last], [(c << count) + k for c, k in zip(leading, new)]


def _centre_and_spread(cone: Matrix, leading: Vector, places: int) -> tuple[Vector, list[arb]]:
    """Return a point near x, and balls around x's offset from it, from the vertices in `cone`."""
    if not is_bounded(cone):
        return [], []
    *rows, last = cone
    unit = arb((1, -places))
    if places:
        below = list(map(_rounded, last))
        hulls = [reduce(arb.union, map(truediv, map(_rounded, row), below)) for row in rows]
        # The leading bits are enough, unless the corners agree in most of them.
        if all(hull.rel_accuracy_bits() < GUARD_BITS // 2 for hull in hulls):
            return [*leading, mpz(1) << places], [hull * unit for hull in hulls]
    # Take the first corner for the centre. The offset of each other corner from it is an exact
    # integer, divided by the denominators of both.
    first, *others = last
    gaps = [
        apply_long([[row[j], -row[0]] for row in rows], [first, d]) for j, d in enumerate(others, 1)
    ]
    scales = [_rounded(first) * _rounded(d) / unit for d in others]
    spread = [
        reduce(arb.union, map(truediv, [_rounded(gap[i]) for gap in gaps], scales), arb(0))
        for i in range(len(rows))
    ]
    return [*[k * first + row[0] for k, row in zip(leading, rows)], first << places], spread


def _rounded(n: mpz) -> arb:
    """Return a ball around an integer, from its leading bits alone."""
    if (dropped := n.bit_length() - 4 * GUARD_BITS) <= 0:
        return arb(int(n))
    return arb((int(n >> dropped), dropped), (1, dropped))
