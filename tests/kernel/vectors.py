"""Integer vectors for the base cases, and the helper threads that work on them."""

from gmpy2 import mpz

from mcf_streams.kernel import extension, long_products

SIZES = [1, 2, 9, 31, 32, 33, *range(61, 67), *range(123, 131), 191, 192, 193, 255, 256, 257, 900]


def awkward_vector(rng, n):
    """Sizes at word boundaries, all ones, powers of two, huge quotients, ties and zeros."""
    size = rng.choice(SIZES)
    v = [mpz(rng.getrandbits(size)) | 1 << (size - 1) * rng.getrandbits(1) for _ in range(n)]
    i, j = rng.sample(range(n), 2)
    small = rng.randint(-3, 3)
    if rng.random() < 0.6:
        v[i] = rng.choice(
            [0, -v[i], (1 << size) - 1, 1 << size, v[j] + small, sum(v) - v[i] + small]
            + [
                (v[j] << k) + rng.getrandbits(size)
                for k in (20, 31, 32, 58, 60, 61, 62, 63, 64, 99)
            ]
            + [v[j] * rng.randint(2, 9) + small]
        )
    return [mpz(c) for c in v]


def vector(rng, n, bits):
    return [mpz(rng.getrandbits(bits)) | 1 << bits for _ in range(n)]


def start_the_helpers():
    """A base case takes only those that are lingering after a product."""
    if extension.HAS_TRANSFORMS:
        long_products.product([[mpz(1) << 100_000] * 2] * 2, [[mpz(1) << 100_000] * 2] * 2)
