"""How many vectors (t, t², …) show a period: python -m tests.benchmarks.periodic_shares

For each degree, t is the greatest real root of each of 100 irreducible monic polynomials, whose
other coefficients are drawn from −9…9. Only positive t are taken, which every algorithm accepts.
"""

import random
from concurrent.futures import ProcessPoolExecutor
from itertools import islice

from flint import fmpz_poly

from mcf_streams import MCF, Algorithm
from mcf_streams.experiments import period_search

from ..algorithms.plain import by_derivative

VARIANT = Algorithm("by derivative", by_derivative, algebraic=True)
SELDOM = ["jacobi-perron", "bernstein", "podsypanin", "brun", "selmer"]
BUILT_IN = ["lattice", "tamura-yasutomi", *SELDOM]
DEGREES, VECTORS, STEPS, MORE_STEPS = (3, 4, 5), 100, 2000, 20_000


def vectors(degree):
    rng = random.Random(degree)
    while True:
        f = fmpz_poly([*[rng.randint(-9, 9) for _ in range(degree)], 1])
        if f.factor() == (1, [(f, 1)]) and (roots := MCF.real_roots(f)) and roots[-1] > 0:
            yield roots[-1] ** tuple(range(1, degree))


def shares(degree, steps, algorithms, pool):
    """The percentage for each algorithm."""
    given = islice(vectors(degree), VECTORS)
    rows = period_search(given, steps, algorithm=algorithms, executor=pool).rows
    found = [row["algorithm"] for row in rows if row["period"]]
    return [100 * found.count(getattr(a, "name", a)) // VECTORS for a in algorithms]


def main():
    with ProcessPoolExecutor() as pool:
        columns = [shares(n, STEPS, [VARIANT, *BUILT_IN], pool) for n in DEGREES]
        print(f"| Algorithm | {' | '.join(f'Degree {n}' for n in DEGREES)} |\n|---|---|---|---|")
        for name, *row in zip([VARIANT.name, *BUILT_IN], *columns):
            print(f"| `{name}` | {' | '.join(f'{share}%' for share in row)} |", flush=True)
        ours, theirs = shares(5, MORE_STEPS, [VARIANT, BUILT_IN[1]], pool)
        print(f"\nIn degree 5 and {MORE_STEPS:,} steps: {ours}%, and {theirs}% by {BUILT_IN[1]}")


if __name__ == "__main__":
    main()
