"""Linear relations among logarithms, found as FLINT's Calcium finds them.

LLL proposes integers n with n0 L0 + n1 L1 + … + k πi = 0. If the exact test proves that the product
of the exp(Lj)^(2 nj) is 1, then that sum is a multiple of πi. A ball shows that the multiple is 0.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from math import prod
from operator import mul

from flint import acb, fmpz_mat

from ...support.locks import at_precision
from ..constants.balls import GUARD_BITS, accuracy, magnitude, scaled_bounds
from .costs import TooHard
from .field import Element, Logarithm
from .vanishing import is_zero, rationalized

_COEFFICIENT_BITS = 24  # the first search has the precision to find coefficients of this length
_ATTEMPTS = 4  # the number of searches, each with four times the precision of the one before
_SHARE = 4  # a search may use 1 / _SHARE of the work that the exact test has left
_SMALL_EXPONENT = 32  # we rationalize denominators only before raising to a power above this


def primes_of(exponential: Element, i: Element) -> int:
    """Return an integer divisible by each prime at which `exponential` has a nonzero valuation.

    Return 0, for unknown, unless the square of `exponential` lies in ℚ(i). The element `i` is √-1.
    """
    field = i.field
    with suppress(TooHard), field.meter.trial(_SHARE):
        square = exponential * exponential
        if square.support() <= i.support():
            return prod([abs(int(rationalized(z).den.coeffs()[0])) for z in (square, square**-1)])
    return 0


def in_known_logarithms(
    value: Callable[[], acb], exponential: Element, primes: int, half_turn: Element
) -> Element | None:
    """Return a logarithm as a rational combination of πi and the field's logarithms.

    `value` encloses the logarithm, `exponential` is its exp, and `primes` is `primes_of` that exp.
    `half_turn` is the element πi. Return None if no such relation is proved.
    """
    field = exponential.field
    known = [Logarithm(half_turn, field.number(-1), 1), *field.logarithms]
    # A number with a prime that no other has is in no multiplicative relation, so drop all such.
    while not _has_its_own_prime(primes, total := primes * prod([pair.primes for pair in known])):
        related = [pair for pair in known if not _has_its_own_prime(pair.primes, total)]
        if len(related) == len(known):
            with suppress(TooHard), field.meter.trial(_SHARE):
                return _search(value, exponential, known)
            break
        known = related
    return None


def _has_its_own_prime(factor: int, total: int) -> bool:
    """Return whether some prime divides `factor` but not total / factor. False if `total` is 0."""
    return total != 0 and pow(total // factor, factor.bit_length(), factor) != 0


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
        if not (relation := proposal([ours, *[ball for ball, _ in bounded]], bits)):
            return None
        if _product_is_sign([exponential, *[pair.exp for pair in known]], relation):
            n, *others = relation
            return field.combination(others, [pair.log for pair in known]) / field.number(-n)
        bits *= 4
    return None


def _sharp(value: Callable[[], acb], bits: int) -> acb | None:
    """Return a ball from `value` with a radius well below 2^-bits, by raising the precision.

    Return None if a few attempts give none, as when the value holds an atom that has no ball.
    """
    for k in range(_ATTEMPTS):
        ball = at_precision((bits + 2 * GUARD_BITS) << 2 * k, value)
        if min(accuracy(ball.real), accuracy(ball.imag)) > bits + GUARD_BITS:
            return ball
    return None


def proposal(balls: Sequence[acb], bits: int) -> list[int] | None:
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
        total: acb = at_precision(working, sum, map(mul, row, balls))
        if row[0] and total.contains(0) and total.abs_upper() < 1:
            return list(map(int, row[:n]))
    return None


def _product_is_sign(bases: Sequence[Element], exponents: Sequence[int]) -> bool | None:
    """Return whether the product of bases[j]^exponents[j] is ±1, with proof, or None.

    The powers are built together, from the top bit of the exponents down. If the product is ±1,
    then each partial product is, up to a root of unity, a product of powers with exponents from -1
    to 1. So in lowest terms it stays short, however large the exponents are.
    """
    one, largest = bases[0].field.number(1), max(map(abs, exponents))
    powers = [(base ** (2 if n > 0 else -2), abs(n)) for base, n in zip(bases, exponents) if n]
    if largest > _SMALL_EXPONENT:
        with suppress(TooHard), one.field.meter.trial(2):
            powers = [(rationalized(base), n) for base, n in powers]
    product = one
    for bit in reversed(range(largest.bit_length())):
        product = prod([base for base, n in powers if n >> bit & 1], start=product * product)
    return is_zero(product - one)
