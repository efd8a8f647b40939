"""Finds an atom a in a number field ℚ(t) by LLL, where a and t are algebraic integers.

Let f be the minimal polynomial of t. If a lies in ℚ(t), then a f′(t) is P(t) for an integer
polynomial P: the sum of a f(x) / (x - t) over all the conjugates. We know the summand for t itself,
and LLL finds the rest, whose coefficients are small if t is a Pisot unit, however large t is.
"""

from collections.abc import Callable, Iterator

from flint import acb, acb_poly, fmpq_poly

from ...support.limits import current_budget
from ...support.locks import at_precision
from ..constants.balls import GUARD_BITS, scaled_bounds
from ..exact.field import Field
from ..exact.logarithms import proposal
from .numbers import height

# LLL on n numbers of b bits costs about n³ b. This much is allowed for each bit of the budget,
# which by default takes a second or so.
_WORK_PER_BIT = 1 << 13


def proposals(
    field: Field, i: int, f: fmpq_poly, generator: Callable[[], acb]
) -> Iterator[tuple[fmpq_poly, fmpq_poly]]:
    """Yield integer polynomials P and Q such that P(t) / Q(t) may be atom i.

    If P(t) / Q(t) is a root of the atom's relation, which the caller must check, it is that atom.
    """
    atom, n, slope = field.atoms[i], f.degree(), f.derivative()

    def search(bits: int) -> tuple[fmpq_poly, fmpq_poly] | None:
        """Return LLL's P and Q at `bits` bits; None if P(t)/Q(t) could be the atom's conjugate."""
        t, a = generator(), atom.ball()
        if not (t * a).is_finite():
            return None
        own_term = acb_poly(f) // acb_poly([-t, 1]) * a
        known = fmpq_poly([int(scaled_bounds(c.real, 0)[0]) for c in own_term.coeffs()])
        rest = a * acb_poly(slope)(t) - acb_poly(known)(t)
        if not (relation := proposal([rest, *[t**k for k in range(n)]], bits)):
            return None
        top, bottom = known * relation[0] - fmpq_poly(relation[1:]), slope * relation[0]
        # A polynomial has at most one root in a ball on which its derivative is not zero.
        both = a.union(acb_poly(top)(t) / acb_poly(bottom)(t))
        derivative = field.evaluate(atom.relation.derivative(i).terms(), {i: both})
        return None if derivative.contains(0) else (top, bottom)

    # The coefficients of P have at most about `size` bits, so LLL needs about n * size bits.
    size, bits = atom.house + height(f) + 2 * n, 16 * n
    while bits < 2 * n * (size + 16) and n**3 * bits <= _WORK_PER_BIT * current_budget():
        if found := at_precision(bits + 2 * (size + n * height(f) + GUARD_BITS), search, bits):
            yield found
        bits *= 2
