"""Balls around the roots of an irreducible polynomial, in bounded work.

Coefficients run from the constant term. On each ball the derivative is nearly constant, so the
ball holds one root, and Newton's method narrows it.

The real roots are found by Vincent's method, in integers, and so without Arb's lock: expand them
as continued fractions together, until Descartes' rule of signs sees each one alone. The others
are found by Aberth's method. FLINT's own search has no limit, and stalls on roots that nearly meet.
"""

from cmath import rect, tau
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from math import isqrt
from typing import NamedTuple

from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_poly, fmpz_poly
from gmpy2 import mpz

from ...support.limits import over_budget
from ...support.locks import at_precision
from ...support.meter import Meter
from .balls import GUARD_BITS

# Newton's method takes over once the derivative on a root's ball is known to this many bits.
_STEADY_BITS = 8
# Our first shift towards a cluster of roots trusts this many bits of Newton's estimate of where
# it lies. With fewer, that shift would gain no more than an ordinary step of Vincent's method.
_FIRST_LEAP_BITS = 4

# Machine-word additions allowed per bit of the budget. By default they take a second or two.
_WORK_PER_BIT = 32_768
_WORK_PER_INPUT_BIT = 256  # extra work allowed per bit of the polynomial's coefficients
_WORK_PER_COEFFICIENT = 2_000  # Python's overhead for one operation on one coefficient
_WORK_PER_PAIR = 1_000  # Python's overhead for one pair of points in Aberth's method
# The first guesses at complex roots are rotated by multiples of this angle, in radians, since
# Aberth's method never moves a guess off a line of symmetry of the roots.
_TWIST = 0.7


class _Allowance(Meter):
    """The work that may still be spent on isolating the roots of one polynomial."""

    def __init__(self, f: fmpz_poly) -> None:
        failure = "the roots of this polynomial are too hard to tell apart"
        super().__init__(_WORK_PER_BIT, lambda: over_budget(failure))
        self.grant(_WORK_PER_INPUT_BIT * sum(c.bit_length() for c in f.coeffs()))

    def pay(self, degree: int, operations: int, bits: int) -> None:
        """Pay for `operations` additions on each coefficient, of `bits` bits, of a polynomial."""
        self.spend((degree + 1) * (_WORK_PER_COEFFICIENT + operations * (bits // 64 + 1)))

    def pay_for_shift(self, p: fmpz_poly, bits: int) -> None:
        """Deduct the work of a few substitutions y + t for y in p, where t has `bits` bits."""
        n = p.degree()
        self.pay(n, n + 16 * isqrt(bits // 64 + 1), p.height_bits() + bits * n)


class _Piece(NamedTuple):
    """An interval of the real line, as the image of y > 0 under (a y + b) / (c y + d).

    The positive roots of p map to the roots of the original polynomial in that interval.
    """

    p: fmpz_poly
    a: int
    b: int
    c: int
    d: int

    def sign_changes(self) -> int:
        """Return the number of changes of sign among the coefficients of p.

        By Descartes' rule that bounds the number of positive roots, and equals it if it is 0 or 1.
        """
        return sum(s != t for s, t in pairwise([t > 0 for t in self.p.coeffs() if t]))

    def shifted(self, t: int = 1) -> "_Piece":
        """Return the part of the piece where y > t, by substituting y + t for y."""
        p, a, b, c, d = self
        return _Piece(p(fmpz_poly([t, 1])), a, a * t + b, c, c * t + d)

    def inverted(self) -> "_Piece":
        """Return the same interval in the other direction, by substituting 1 / y for y."""
        p, a, b, c, d = self
        return _Piece(fmpz_poly(p.coeffs()[::-1]), b, a, d, c)

    def scaled(self, k: int) -> "_Piece":
        """Return the same interval with the roots y divided by 2^k, by substituting 2^k y."""
        if k < 0:
            return self.inverted().scaled(-k).inverted()
        p, a, b, c, d = self
        stretched = fmpz_poly([t << k * i for i, t in enumerate(p.coeffs())])
        return _Piece(stretched, a << k, b, c << k, d)

    def ball(self, m: int, s: int) -> arb:
        """Return a ball around the image of m / 2^s ≤ y ≤ (m + 1) / 2^s."""
        _, a, b, c, d = self
        low, high = (arb(a * y + (b << s)) / (c * y + (d << s)) for y in (m, m + 1))
        return low.union(high)


@lru_cache(maxsize=64)
def real_balls(coefficients: tuple[int, ...]) -> list[acb]:
    """Return a ball around each real root of an irreducible polynomial, in increasing order.

    Their imaginary parts are exactly zero.
    """
    f = fmpz_poly(list(coefficients))
    allowance = _Allowance(f)
    negative = _Piece(f(fmpz_poly([0, -1])), -1, 0, 0, 1)
    pieces = [*_isolated(negative, allowance), *_isolated(_Piece(f, 1, 0, 0, 1), allowance)]
    return [acb(_steady_ball(f, _in_one_octave(piece, allowance), allowance)) for piece in pieces]


def _isolated(whole: _Piece, allowance: _Allowance) -> Iterator[_Piece]:
    """Yield a piece for each root in `whole`, which holds that root alone, from the least.

    The pieces are split at rational points. No root is rational, so none lies on such a boundary.
    """
    waiting = [whole]
    while waiting:
        piece = waiting.pop()
        if (changes := piece.sign_changes()) == 1:
            yield piece
        elif changes > 1:
            piece = _nearer_to_a_cluster(piece, allowance)
            k = max(-_log2_above_roots(piece.inverted().p), 0)
            allowance.pay_for_shift(piece.p, k + 1)
            piece = piece.scaled(k).shifted() if k else piece
            below, above = piece.inverted().shifted(), piece.shifted()
            is_increasing = piece.a * piece.d > piece.b * piece.c
            waiting += [above, below] if is_increasing else [below, above]


def _nearer_to_a_cluster(piece: _Piece, allowance: _Allowance) -> _Piece:
    """Return a part of the piece that holds all its roots, and starts closer to them if it can.

    Roots that agree in n bits would take n steps to separate. So move the start of the interval to
    just short of Newton's estimate of the cluster.
    """
    changes, bits = piece.sign_changes(), _FIRST_LEAP_BITS
    while True:
        value, slope = int(piece.p[0]) * changes, -int(piece.p[1])
        if (value > 0) != (slope > 0) or not slope:
            return piece
        # `leap` is Newton's step value / slope, in units of 2^k that make it just over `bits` bits.
        k = value.bit_length() - slope.bit_length() - bits - 2
        leap = int((mpz(value) << max(-k, 0)) // (mpz(slope) << max(k, 0)))
        allowance.pay_for_shift(piece.p, abs(k) + bits)
        nearer = piece.scaled(k).shifted(leap - (leap >> bits))
        # By Budan's theorem, a shift passes no root if it loses no change of sign.
        if nearer.sign_changes() != changes:
            return piece
        piece, bits = nearer, 2 * bits


def _log2_above_roots(p: fmpz_poly) -> int:
    """Return a k such that every positive root of p is below 2^k, by Kioustelidis' bound.

    The coefficients of p must have a change of sign.
    """
    lead, *lower = p.coeffs()[::-1]
    exponents: list[int] = [
        -((lead.bit_length() - 1 - t.bit_length()) // gap)
        for gap, t in enumerate(lower, 1)
        if t and (t > 0) != (lead > 0)
    ]
    return 1 + max(exponents)


def _in_one_octave(piece: _Piece, allowance: _Allowance) -> _Piece:
    """Return the piece, which must have one root y, rescaled so that y lies between 1 and 2."""
    n, is_positive_below = piece.p.degree(), piece.p[0] > 0
    low, high = -_log2_above_roots(piece.inverted().p), _log2_above_roots(piece.p)
    while high - low > 1:
        k = (low + high) // 2
        allowance.pay(n, 4, piece.p.height_bits() + abs(k) * n)
        low, high = (k, high) if (piece.scaled(k).p(1) > 0) == is_positive_below else (low, k)
    return piece.scaled(low)


def _steady_ball(f: fmpz_poly, piece: _Piece, allowance: _Allowance) -> arb:
    """Return a ball around the piece's root of f, on which f' is nearly constant.

    The piece must have one root y, between 1 and 2. This is Abbott's quadratic refinement: a secant
    proposes the next bits, and signs accept them.
    """
    n, coefficients = f.degree(), [mpz(int(t)) for t in piece.p.coeffs()]
    slope = unrounded(f.derivative())
    matrix_bits = sum(entry.bit_length() for entry in piece[1:])
    m, s, step = 1, 0, 1  # the root is between m / 2^s and (m + 1) / 2^s
    left, right = _value(coefficients, m, s), _value(coefficients, m + 1, s)
    while True:
        allowance.pay(n, 8 * isqrt((s + step) // 64 + 1), piece.p.height_bits() + (s + step) * n)
        guess = (m << step) + int((left << step) // (left - right))
        ends = [_value(coefficients, y, s + step) for y in (guess, guess + 1)]
        if (ends[0] > 0) != (ends[1] > 0):
            m, s, step, (left, right) = guess, s + step, 2 * step, ends
        elif step > 1:
            step //= 2
        else:
            # We have bisected, and the root is in the other half.
            m, s = guess ^ 1, s + 1
            left, right = _value(coefficients, m, s), _value(coefficients, m + 1, s)
        if s > GUARD_BITS:
            allowance.pay(n, 8 * isqrt((s + matrix_bits) // 64), s + matrix_bits)
            around = at_precision(bits := s + matrix_bits + GUARD_BITS, piece.ball, m, s)
            if at_precision(bits, _is_steady, slope, acb(around)):
                return around


def _value(coefficients: Sequence[mpz], m: int, s: int) -> mpz:
    """Return the polynomial's value at m / 2^s, times 2^(s * degree) to make it an integer."""
    total = mpz(0)
    for i, c in enumerate(reversed(coefficients)):
        total = total * m + (c << s * i)
    return total


def unrounded(f: fmpz_poly) -> acb_poly:
    """Return f as an Arb polynomial with exact coefficients, whatever the working precision."""
    return acb_poly([acb(c) for c in f.coeffs()])


def _is_steady(slope: acb_poly, ball: acb) -> bool:
    """Return whether the derivative `slope` is nearly constant on the ball, and so not zero.

    Then the ball holds at most one root, and Newton's method narrows it.
    """
    return bool(slope(ball).rel_accuracy_bits() >= _STEADY_BITS)


@lru_cache(maxsize=64)
def complex_balls(coefficients: tuple[int, ...]) -> list[acb]:
    """Return a ball around each root of an irreducible polynomial that is not real.

    Each root in the upper half plane is followed by its conjugate.
    """
    f = fmpz_poly(list(coefficients))
    n, allowance, bits = f.degree(), _Allowance(f), 2 * GUARD_BITS
    pairs = (n - len(real_balls(coefficients))) // 2
    value, slope = unrounded(f), unrounded(f.derivative())
    points, upper = at_precision(bits + f.height_bits(), _first_points, f), list[acb]()
    while len(upper) < pairs:
        allowance.pay(n, (n + 8) * (_WORK_PER_PAIR * 64 // bits + 32 * isqrt(bits // 64)), bits)
        upper, is_blurred = at_precision(bits, _aberth_step, value, slope, points)
        bits *= 2 if is_blurred else 1
    return [z for root in upper for z in (root, root.conjugate(exact=True))]


def _first_points(f: fmpz_poly) -> list[acb]:
    """Return a first guess at each root. Each side of the Newton polygon gives a circle of them.

    The circles are around 0, or around the mean of the roots if that is far nearer to them.
    """
    n = f.degree()
    mean = fmpq(-f[n - 1], n * f[n])
    centre = mean if abs(f(mean)) * 2**n < abs(f[0]) else 0
    shifted = fmpq_poly(f)(fmpq_poly([centre, 1])).numer()
    sizes = {k: c.bit_length() for k, c in enumerate(shifted.coeffs()) if c}
    points: list[acb] = []
    while (k := len(points)) < n:
        log_radius, minus_j = min([((sizes[k] - sizes[j]) / (j - k), -j) for j in sizes if j > k])
        count, radius = -minus_j - k, at_precision(GUARD_BITS, pow, arb(2), log_radius)
        turns = [acb(rect(1, tau * i / count + (k + 1) * _TWIST)) for i in range(count)]
        points += [(centre + radius * turn).mid() for turn in turns]
    return points


def _aberth_step(f: acb_poly, slope: acb_poly, points: list[acb]) -> tuple[list[acb], bool]:
    """Move each point towards a root of f of its own, by Aberth's method.

    Return disjoint balls in the upper half plane, each of which holds one root. Also return whether
    rounding has kept some point from getting such a ball.
    """
    upper: list[acb] = []
    is_blurred = False
    for i, z in enumerate(points):
        newton = f(z) / slope(z)
        # f'/f is the sum of 1 / (z - root), so some root is within n |f/f'| of z.
        error = arb(0, len(points) * newton.abs_upper())
        ball = z + acb(error, error)
        if _is_steady(slope, ball):
            if ball.imag > 0 and not any(map(ball.overlaps, upper)):
                upper.append(ball)
            if not ball.imag.contains(0):
                continue
        step = newton / (1 - newton * sum([1 / (z - w) for w in points if w is not z]))
        if step.rel_accuracy_bits() > _STEADY_BITS:
            points[i] = (z - step).mid()
        elif not _is_steady(slope, ball):
            is_blurred = True
    return upper, is_blurred


def root_ball(coefficients: tuple[int, ...], index: int) -> acb:
    """Return a ball around a root. Real roots have the indices 0, 1, …, and the others -1, -2, …

    The complex conjugate of a root with a negative index i has the index i ^ 1.
    """
    return (real_balls if index >= 0 else complex_balls)(coefficients)[index]


def refined(coefficients: tuple[int, ...], root: acb) -> acb:
    """Return the ball `root` from `root_ball`, narrowed to the working precision.

    Each interval Newton step keeps the root. The derivative is nearly constant on the ball, so only
    rounding can stop a step from narrowing it. Such a step is repeated with more precision.
    """
    whole = fmpz_poly(list(coefficients))
    f, slope = unrounded(whole), unrounded(whole.derivative())
    goal, guard = ctx.prec, 2 * GUARD_BITS
    while (bits := root.rel_accuracy_bits()) < goal:
        working = min(2 * max(bits, 0), goal) + guard
        better = at_precision(working, lambda z: z.mid() - f(z.mid()) / slope(z), root)
        if better.rel_accuracy_bits() > bits:
            root = better
        else:
            guard *= 2
    return root
