"""Lyapunov exponents, and the heuristic for the slope that the paper leaves open."""

import math
from itertools import pairwise

from ..algorithms.jacobi_perron_blocks import product
from ..errors import BadValue, whole
from ..kernel.matrices import to_flint
from ..mcf import MCF, checked_mcf


def lyapunov_exponents(x: MCF, n: int = 10_000) -> list[float]:
    """Estimates from the first n tuples, largest first, in nats per tuple. They sum to zero.

    They are the growth rates of the singular values of the convergent matrix B. The k-th
    coefficient of the characteristic polynomial of BᵀB is the squared product of the k largest,
    up to a bounded factor; it is computed exactly, so no quotient is too large. After an
    interruption, only the tuples that follow it count.

    >>> [round(rate, 3) for rate in lyapunov_exponents(MCF("phi"))]
    [0.481, -0.481]
    """
    tuples = checked_mcf(x).take(whole("n", n, 2))
    tuples = [a for a in tuples[1:] if len(a) == len(tuples[-1])]
    if not tuples:
        raise BadValue("an expansion of one tuple has no exponents")
    matrix = to_flint(product(tuples))
    sizes = [math.log(abs(int(c))) for c in (matrix.transpose() * matrix).charpoly().coeffs()]
    return [(b - a) / (2 * len(tuples)) for a, b in pairwise(reversed(sizes))]


def predicted_slope(result: MCF, *operands: MCF, n: int = 10_000, adaptive: bool = False) -> float:
    """A heuristic, not a theorem: the inputs per output of one node, from n tuples of each stream.

    An input's simplex shrinks along its longest axis at the rate λ₁ - λ₂. It must fit into an
    output cylinder, whose thinnest axis shrinks at λ₁ - λ_last. An operand costs the ratio of the
    two, and under strict alternation each is read as often as the dearest.
    """
    if not operands:
        raise BadValue("give the operands after the result")
    output = lyapunov_exponents(result, n)
    gaps = [rates[0] - rates[1] for rates in (lyapunov_exponents(x, n) for x in operands)]
    costs = [(output[0] - output[-1]) / gap if gap > 0 else math.inf for gap in gaps]
    return sum(costs) if adaptive else len(costs) * max(costs)
