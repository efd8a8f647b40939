"""The baseline for the lattice algorithm: a plain version, which shares no code with the library.

It divides by the first reduced vector, under the weights 2ⁿ, 2²ⁿ, …, and has other thresholds. So
its digits are not ours, though it repeats for the same reason. It must not be slowed down.
"""

import random

from flint import arb, arb_mat, ctx, fmpq_mat, fmpq_poly, fmpz_mat, fmpz_poly


class _Doubt(Exception):
    """The balls are too wide."""


def _less(a, b):
    if a < b or a > b:
        return a < b
    raise _Doubt


def _lll(rows, U):
    """Go on with the textbook's LLL on U * rows, in balls, and return the new U."""
    n, basis, offset, delta = len(U), arb_mat(fmpz_mat(U)) * rows, arb.pi() / 6, arb.pi() ** 2 / 10
    gram, mu, d = (basis * basis.transpose()).tolist(), [], []
    for k in range(n):
        r = []
        for j in range(k + 1):
            u = gram[k][j]
            for i in range(j):
                u -= (mu[j][i] if j < k else r[i] / d[i]) * r[i]
            r.append(u)
        mu.append([r[j] / d[j] for j in range(k)])
        d.append(r[k])

    def shorten(k, j):
        if (q := (mu[k][j] + offset).floor().unique_fmpz()) is None:
            raise _Doubt
        if q := int(q):
            U[k] = [a - q * b for a, b in zip(U[k], U[j])]
            mu[k][: j + 1] = [a - q * b for a, b in zip(mu[k], [*mu[j], 1])]

    k = 1
    while k < n:
        shorten(k, k - 1)
        m = mu[k][k - 1]
        if _less(b := d[k] + m * m * d[k - 1], delta * d[k - 1]):
            U[k - 1], U[k] = U[k], U[k - 1]
            mu[k - 1], mu[k] = mu[k][:-1], [*mu[k - 1], m * d[k - 1] / b]
            d[k - 1], d[k] = b, d[k - 1] * d[k] / b
            for row in mu[k + 1 :]:
                t, row[k] = row[k], row[k - 1] - m * row[k]
                row[k - 1] = t + mu[k][k - 1] * row[k]
            k = max(1, k - 1)
        else:
            for j in range(k - 2, -1, -1):
                shorten(k, j)
            k += 1
    return U


def lattice_loop(coefficients, limit=100_000):
    """The preperiod and period of (t, t², …), as lists of matrices.

    t is the greatest real root of this irreducible polynomial, whose coefficients run from the
    constant term. None if no vector repeats within `limit` steps.
    """
    f, n, known = fmpq_poly(coefficients), len(coefficients) - 1, {}

    def embeddings():
        if ctx.prec not in known:
            roots = [z for z, _ in fmpz_poly(coefficients).complex_roots()]
            real = sorted([z.real for z in roots if z.imag == 0], key=float, reverse=True)
            upper = [z for z in roots if z.imag > 0]
            rows = [
                [t**i for t in real] + [c for z in upper for c in ((z**i).real, (z**i).imag)]
                for i in range(n)
            ]
            known[ctx.prec] = len(real), arb_mat(rows)
        return known[ctx.prec]

    def reduction(basis):
        reals, powers = embeddings()
        images, c, U = (
            arb_mat(basis) * powers,
            arb.pi() / 3,
            [[int(i == j) for j in range(n)] for i in range(n)],
        )
        weighted = arb_mat(images)
        while True:
            for i in range(n):
                weighted[i, 0] *= 2**n
            rows = (arb_mat(fmpz_mat(U := _lll(weighted, U))) * images).tolist()
            first = rows[0]
            squares = [z * z for z in first[:reals]] + [
                a * a + b * b for a, b in zip(first[reals::2], first[reals + 1 :: 2])
            ]
            if _less(squares[0] * c * c, 1) and all(_less(c * c, s) for s in squares[1:]):
                return fmpz_mat(
                    [u if _less(0, row[0]) else [-a for a in u] for u, row in zip(U, rows)]
                )

    # The vector (x, 1), with its last entry first.
    v, seen, digits = [fmpq_poly([0] * k + [1]) for k in [0, *range(n - 1, 0, -1)]], {}, []
    while len(digits) <= limit:
        basis, bits, U = fmpq_mat([[c[i] for i in range(n)] for c in v]), 64 * n, None
        if (start := seen.setdefault(str(basis), len(digits))) < len(digits):
            return digits[:start], digits[start:]
        while U is None:
            with ctx.workprec(bits):
                try:
                    U = reduction(basis)
                except _Doubt:
                    bits *= 2
        w = [fmpq_poly(row) for row in (fmpq_mat(U) * basis).tolist()]
        inverse = w[0].xgcd(f)[1]
        v = [c * inverse % f for c in w]
        digits.append([[int(c) for c in row[::-1]] for row in U.inv().tolist()[::-1]])
    return None


def random_fields(degree, count, seed=0):
    """The coefficients of irreducible monic polynomials with a real root; each is from -9 to 9."""
    rng, found = random.Random(f"{degree} {seed}"), []
    while len(found) < count:
        f = fmpz_poly(c := [rng.randint(-9, 9) for _ in range(degree)] + [1])
        if [k for _, k in f.factor()[1]] == [1] and any(z.imag == 0 for z, _ in f.complex_roots()):
            found.append(c)
    return found
