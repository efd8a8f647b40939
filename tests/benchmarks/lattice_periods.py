"""How long the lattice algorithm takes to repeat: python -m tests.benchmarks.lattice_periods

Each search has the default `max_steps`, and a length is that of preperiod and period together.
With degrees as arguments, only those random fields are surveyed. The exit status is 1 if a period
up to degree 10, or one of the named vectors', is not found.
"""

import random
import sys
import time

from flint import fmpz_poly

from mcf_streams import MCF, Undecided

from .plain_lattice import random_fields

FIELDS = {**dict.fromkeys(range(2, 9), 100), 9: 20, 10: 20, 12: 10}  # how many, in each degree
SURE_UP_TO = 10  # the default `max_steps` is meant to be enough up to this degree


def powers(coefficients):
    """The vector (t, t², …), where t is the greatest real root of this irreducible polynomial."""
    return MCF.real_roots(fmpz_poly(coefficients))[-1] ** tuple(range(1, len(coefficients) - 1))


def named_vectors():
    for n in range(2, 17):
        yield f"x^{n} − 2", powers([-2, *[0] * (n - 1), 1])
    yield "7x^5 − 3x^2 + 2x − 5, not monic", powers([-5, 2, -3, 0, 0, 7])
    yield "Lehmer's Salem number, degree 10", powers([1, 1, 0, -1, -1, -1, -1, -1, 0, 1, 1])
    yield "2 cos(2π/17), degree 8", MCF("2*cos(2*pi/17)") ** tuple(range(1, 8))
    yield "√2 + √3 + √5, degree 8", MCF("sqrt(2) + sqrt(3) + sqrt(5)") ** tuple(range(1, 8))
    yield "x^5 − x − 1, 60-digit coefficients", long_basis(5, 60) @ powers([-1, -1, 0, 0, 0, 1])


def long_basis(n, digits):
    """A random matrix with the determinant 1, whose entries have at least that many digits."""
    rng, rows = random.Random(digits), [[int(i == j) for j in range(n)] for i in range(n)]
    while min(abs(c) for row in rows for c in row) < 10 ** (digits - 1):
        (i, j), k = rng.sample(range(n), 2), rng.randint(-9, 9)
        rows[i] = [a + k * b for a, b in zip(rows[i], rows[j])]
    return rows


def search(x):
    """The number of steps taken, and whether they found a period."""
    x = x.using("lattice")
    try:
        return len(x.preperiod(progress=False)) + len(x.period()), True
    except Undecided as error:
        return len(error.quotients), False


def survey_degree(degree):
    """Print a row of the table, and return whether every field had a period."""
    start = time.process_time()
    results = [search(powers(f)) for f in random_fields(degree, FIELDS.get(degree, 10))]
    milliseconds = 1000 * (time.process_time() - start) / sum(steps for steps, _ in results)
    found = sorted(steps for steps, is_found in results if is_found)
    missed = [steps for steps, is_found in results if not is_found]
    beyond = f"over {min(missed, default=0):,}"
    lengths = [f"{steps:,}" for steps in found] + [beyond] * len(missed)
    middle = lengths[len(lengths) // 2]
    cells = [degree, f"{len(found)} of {len(results)}", middle, lengths[-1], f"{milliseconds:.2g}"]
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    return not missed


def main(degrees):
    print("| Degree | Periods found | Median length | Greatest | CPU ms a step |")
    print("|---|---|---|---|---|")
    met = [survey_degree(n) or n > SURE_UP_TO for n in degrees or FIELDS]
    if not degrees:
        print("\n| Vector | Length |\n|---|---|")
        for name, x in named_vectors():
            steps, is_found = search(x)
            print(f"| {name} | {'' if is_found else 'over '}{steps:,} |", flush=True)
            met.append(is_found)
    return not all(met)


if __name__ == "__main__":
    sys.exit(main([*map(int, sys.argv[1:])]))
