"""The fractions with small denominators in an interval, or next to a rational, in integers."""

from typing import TypeAlias

from gmpy2 import mpq, mpz

# The matrix (p, p′, q, q′) of some quotients: their last convergent is p/q, and the one before it
# is p′/q′.
Convergents: TypeAlias = tuple[mpz, mpz, mpz, mpz]
Interval: TypeAlias = tuple[mpz, mpz, mpz, mpz]  # (a, b, c, d) is the interval from a/b to c/d

_SHORT_BITS = 1_024  # on numbers of up to this length, plain steps are quicker than recursion


def _shared(a: mpz, b: mpz, c: mpz, d: mpz) -> tuple[Convergents, Interval]:
    """Expand both ends of the interval from a/b to c/d, until an integer lies between them.

    Return the matrix of the quotients so far, and the interval that is left. As in the half-GCD,
    most quotients come from a slightly wider interval whose ends are half as long.
    """
    p, p_before, q, q_before = mpz(1), mpz(0), mpz(0), mpz(1)
    while True:
        floor, rest = divmod(a, b)
        if not rest or (high_rest := c - floor * d) >= d:
            return (p, p_before, q, q_before), (a, b, c, d)
        a, b, c, d = d, high_rest, b, rest
        p, q, p_before, q_before = floor * p + p_before, floor * q + q_before, p, q
        if (length := d.bit_length()) > _SHORT_BITS:
            k = length // 2
            r, s, t, u = _shared(a >> k, (b >> k) + 1, (c >> k) + 1, d >> k)[0]
            a, b, c, d = u * a - s * b, r * b - t * a, u * c - s * d, r * d - t * c
            if b < 0:  # an odd number of quotients turns the interval round
                a, b, c, d = -c, -d, -a, -b
            p, p_before = p * r + p_before * t, p * s + p_before * u
            q, q_before = q * r + q_before * t, q * s + q_before * u


def simplest(low: mpz, high: mpz, unit: mpz) -> mpq:
    """Return the least of the fractions with the least denominator from low/unit to high/unit.

    >>> print(simplest(mpz(3141), mpz(3142), mpz(1000)))
    245/78
    """
    (p, p_before, q, q_before), (a, b, _, _) = _shared(low, unit, high, unit)
    ceiling = -(-a // b)
    return mpq(ceiling * p + p_before, ceiling * q + q_before)


def neighbours(point: mpq, limit: int) -> tuple[mpq, mpq]:
    """Return consecutive fractions l ≤ point ≤ r among those with a denominator up to `limit`.

    >>> print(*neighbours(mpq(3141593, 10**6), 100))
    311/99 22/7
    """
    a, b = point.as_integer_ratio()
    # The quotients shared by an interval of the width 1/limit² give denominators up to `limit`. The
    # point's own quotients then take it past the limit within a few steps.
    scale = mpz(limit) ** 2
    low = a * scale // b
    p, p_before, q, q_before = _shared(low, scale, low + 1, scale)[0]
    a, b = abs(q_before * a - p_before * b) if q else a, abs(p * b - q * a)
    while b and (following := a // b * q + q_before) <= limit:
        p, q, p_before, q_before = a // b * p + p_before, following, p, q
        a, b = b, a % b
    k = (limit - q_before) // q
    convergent, other = mpq(p, q), mpq(k * p + p_before, k * q + q_before)
    return min(convergent, other), max(convergent, other)
