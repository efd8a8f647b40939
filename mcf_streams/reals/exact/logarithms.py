"""Linear relations among logarithms, found as FLINT's Calcium finds them.

LLL proposes integers n with n0 L0 + n1 L1 + … + k πi = 0. If the exact test proves that the product
of the exp(Lj)^(2 nj) is 1, then that sum is a multiple of πi. A ball shows that the multiple is 0.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from operator import mul

from flint import acb, fmpz_mat

from ...support.locks import at_precision
from ..constants.balls import GUARD_BITS, accuracy, magnitude, scaled_bounds
from . import vanishing
from .costs import TooHard
from .field import Element, Field, Logarithm

# The first LLL search for a linear relation among logarithms has enough precision to find
# coefficients of this many bits.
_COEFFICIENT_BITS = 24
# How many times LLL looks for a relation among logarithms, with four times the precision each time.
_ATTEMPTS = 4
# The search for a linear relation among logarithms may use at most 1 / _SHARE of the work that the
# zero test has left.
_SHARE = 4


def in_known_logarithms(
    value: Callable[[], acb], exponential: Element, half_turn: Element
) -> Element | None:
    """Return a logarithm as a rational combination of πi and the field's logarithms.

    The logarithm is that of `exponential` which `value` encloses. `half_turn` is the element πi.
    Return None if no such relation is proved.
    """
    field = exponential.field
    if _is_a_new_factor(exponential):
        return None
    with suppress(TooHard), field.meter.trial(_SHARE):
        return _search(
            value, exponential, [Logarithm(half_turn, field.number(-1)), *field.logarithms]
        )
    return None


def _is_a_new_factor(exponential: Element) -> bool:
    """Return whether `exponential` is an integer coprime to all that have a known logarithm.

    Those must be integers too. Logarithms of coprime integers are independent, so no relation need
    be looked for, and a formula may hold very many.
    """
    n, *others = numbers = [exponential, *[pair.exp for pair in exponential.field.logarithms]]
    is_integer = [e.num.is_constant() and e.den.is_one() for e in numbers]
    return all(is_integer) and all(n.num.gcd(other.num).is_one() for other in others)


def _search(
    value: Callable[[], acb], exponential: Element, known: list[Logarithm]
) -> Element | None:
    """Return the logarithm that `value` encloses as a combination of the `known` ones, or None.

    `exponential` is its exponential. A relation that is only nearly true may hide one that is true,
    so after each that is not proved we look again with more precision.
    """
    field, bits = exponential.field, _COEFFICIENT_BITS * (len(known) + 1) + GUARD_BITS
    for _ in range(_ATTEMPTS):
        field.meter.spend(bits * (len(known) + 4) ** 3 // 8)
        if (ours := _sharp(value, bits)) is None:
            return None
        bounded = [
            (ball, pair) for pair in known if (ball := _sharp(pair.log.ball, bits)) is not None
        ]
        known = [pair for _, pair in bounded]
        if not (relation := _proposal([ours, *[ball for ball, _ in bounded]], bits)):
            return None
        if _product_is_sign(field, [exponential, *[pair.exp for pair in known]], relation):
            n, *others = relation
            return field.combination(others, [pair.log for pair in known]) / field.number(-n)
        bits *= 4
    return None


def _sharp(value: Callable[[], acb], bits: int) -> acb | None:
    """Return a ball from `value` with a radius well below 2^-bits, by raising the precision.

    Return None if a few attempts give none, as when the value rests on an opaque stream.
    """
    for k in range(_ATTEMPTS):
        ball = at_precision((bits + 2 * GUARD_BITS) << 2 * k, value)
        if min(accuracy(ball.real), accuracy(ball.imag)) > bits + GUARD_BITS:
            return ball
    return None


def _proposal(balls: Sequence[acb], bits: int) -> list[int] | None:
    """Return small integers, found by LLL, whose combination of the balls may be zero, or None.

    The first integer is not 0. The combination is proved to be below 1 in size, so if it is a
    multiple of πi, it is 0. `bits` is the accuracy of the balls.
    """
    n = len(balls)
    rows = [
        [int(i == j) for j in range(n)] + [int(scaled_bounds(x, bits)[0]) for x in (z.real, z.imag)]
        for i, z in enumerate(balls)
    ]
    working = 2 * (bits + GUARD_BITS) + max(0, *map(magnitude, balls))
    for row in fmpz_mat(rows).lll().tolist():
        total = at_precision(working, sum, map(mul, row, balls))
        if row[0] and total.contains(0) and _omits_other_multiples_of_pi(total):
            return list(map(int, row[:n]))
    return None


def _omits_other_multiples_of_pi(ball: acb) -> bool:
    """Return whether the ball is so near 0 that it holds no multiple of πi other than 0."""
    return bool(ball.abs_upper() < 1)


def _product_is_sign(
    field: Field, bases: Sequence[Element], exponents: Sequence[int]
) -> bool | None:
    """Return whether the product of bases[j]^exponents[j] is ±1, with proof, or None."""
    above = below = field.number(1)
    for base, n in zip(bases, exponents):
        if n > 0:
            above *= (base * base) ** n
        elif n < 0:
            below *= (base * base) ** -n
    return vanishing.is_zero(above - below)
