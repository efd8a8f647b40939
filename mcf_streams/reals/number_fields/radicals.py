"""Algebraic numbers in radicals, over small radicands. No large number is ever factored."""

import gmpy2
from flint import fmpq_poly, fmpz
from gmpy2 import mpq, mpz

from ..constants.balls import to_mpq
from ..constants.terms import Term
from ..functions import operations

# FLINT factors any integer of this many bits in a few hundredths of a second.
_FACTORED_BITS = 100
# The product of the primes that we try in a radicand. sympy tries the same ones.
_TRIAL_PRIMES = gmpy2.primorial(1 << 15)


def in_radicals(z: Term, minimal: fmpq_poly, ramified: mpz) -> Term | None:
    """Return a real z in radicals if it is a ± b^(1/n), a and b rational, or in a pure cubic field.

    Otherwise return None. `minimal` is its monic minimal polynomial. Every prime that ramifies in
    its field divides `ramified`, and no other prime can remain under a root.
    """
    n = minimal.degree()
    shift = -minimal[n - 1] / n
    centre, *c = map(to_mpq, [shift, *minimal(fmpq_poly([shift, 1])).coeffs()])
    if n == 1:
        return operations.number(centre)
    if not any(c[1:-1]):
        side = operations.sign(Term("add", z, operations.number(-centre)))
        radicands = [side * abs(c[0])]
    elif n == 3 and (square := c[0] ** 2 / 4 + c[1] ** 3 / 27) > 0:
        if (gap := operations.power(operations.number(square), operations.HALF)).op != "num":
            return None
        # By Cardano's formula, z - centre is the sum of the cube roots of these two rationals.
        radicands = [gap.data - c[0] / 2, -gap.data - c[0] / 2]
    else:
        return None
    total = operations.number(centre)
    for radicand in radicands:
        total = operations.add(total, _signed_root(radicand, n, ramified))
    return total


def _signed_root(q: mpq, n: int, ramified: mpz) -> Term:
    """Return sign(q) |q|^(1/n), as a rational times the root of a small radicand.

    The radicand's primes are looked for among those of `ramified`. We skip the size limit on a
    formula's numbers, which a long period's eigenvalue may exceed.
    """
    (b, d), (c, e) = (split_root(abs(k), n, ramified) for k in (q.numerator, q.denominator))
    root = operations.real_root(operations.number(mpq(d, e)), operations.number(n))
    return Term("mul", operations.number(mpq(gmpy2.sign(q) * b, c)), root)


def split_root(whole: mpz, n: int, suspects: mpz = _TRIAL_PRIMES) -> tuple[mpz, mpz]:
    """Return (b, d) with whole = b^n d, where d is as small as cheap factoring can make it.

    The primes of d are looked for among those of `suspects`.

    >>> print(*split_root(mpz(63 * (2**127 - 1) ** 2), 2))
    510423550381407695195061911147652317181 7
    """
    outside = inside = mpz(1)
    suspect, rest = _separated(whole, suspects)
    for base, exponent in [*_cheap_factors(suspect), _as_power(rest, n)]:
        outside, inside = outside * base ** (exponent // n), inside * base ** (exponent % n)
    return outside, inside


def _separated(whole: mpz, primes: mpz) -> tuple[mpz, mpz]:
    """Return (a, b) with whole = a b, where a takes all the prime factors shared with `primes`."""
    rest, common = whole, gmpy2.gcd(whole, primes)
    while common > 1:
        rest = gmpy2.remove(rest, common)[0]
        common = gmpy2.gcd(rest, common)
    return whole // rest, rest


def _as_power(whole: mpz, n: int) -> tuple[mpz, int]:
    """Return (r, n) if `whole` is an n-th power r^n, and otherwise (whole, 1)."""
    root, is_exact = gmpy2.iroot(whole, n)
    return (root, n) if is_exact else (whole, 1)


def _cheap_factors(whole: mpz) -> list[tuple[mpz, int]]:
    """Return (base, exponent) pairs whose powers multiply to `whole`.

    The bases are prime, except that a large part with no small prime is not factored.
    """
    smooth, rest = _separated(whole, _TRIAL_PRIMES)
    small_primes = fmpz(int(gmpy2.gcd(smooth, _TRIAL_PRIMES))).factor()
    factors = [(mpz(int(p)), gmpy2.remove(smooth, int(p))[1]) for p, _ in small_primes]
    if rest.bit_length() <= _FACTORED_BITS:
        return factors + [(mpz(int(p)), e) for p, e in fmpz(int(rest)).factor()]
    return [*factors, max(_as_power(rest, 2), _as_power(rest, 3), key=lambda power: power[1])]
