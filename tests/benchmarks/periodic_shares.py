"""How many vectors (t, t², …) show a period: python -m tests.benchmarks.periodic_shares

For each degree, t is the greatest real root of each of 100 irreducible monic polynomials, whose
other coefficients are drawn from −9…9. Only positive t are taken, which every algorithm accepts.
"""

import random
from concurrent.futures import ProcessPoolExecutor
from itertools import islice

from flint import fmpz_poly

from mcf_streams import MCF
from mcf_streams.experiments import period_search

ALGORITHMS = ["tamura-yasutomi", "jacobi-perron", "bernstein", "podsypanin", "brun", "selmer"]
DEGREES, VECTORS, STEPS = (3, 4, 5), 100, 2000


def vectors(degree):
    rng = random.Random(degree)
    while True:
        f = fmpz_poly([*[rng.randint(-9, 9) for _ in range(degree)], 1])
        if f.factor() == (1, [(f, 1)]) and (roots := MCF.real_roots(f)) and roots[-1] > 0:
            yield roots[-1] ** tuple(range(1, degree))


def main():
    with ProcessPoolExecutor() as pool:
        tables = [
            period_search(islice(vectors(n), VECTORS), STEPS, algorithm=ALGORITHMS, executor=pool)
            for n in DEGREES
        ]
    print(f"| Algorithm | {' | '.join(f'Degree {n}' for n in DEGREES)} |\n|---|---|---|---|")
    for name in ALGORITHMS:
        counts = [sum(r["algorithm"] == name and bool(r["period"]) for r in t.rows) for t in tables]
        print(f"| `{name}` | {' | '.join(f'{100 * c // VECTORS}%' for c in counts)} |")


if __name__ == "__main__":
    main()
