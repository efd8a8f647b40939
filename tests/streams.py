"""Seeded inputs of every kind that has troubled continued-fraction code."""

from .oracles import typical

KINDS = ["typical", "bounded", "large", "huge", "inadmissible", "ones"]


def stream(kind, m, n, rng):
    """n tuples, the first of them any integers."""
    if kind == "typical":
        later = typical(m, n, rng)[1:]
    elif kind == "inadmissible":
        later = [tuple(rng.randint(m == 1, 3) for _ in range(m)) for _ in range(n - 1)]
    elif kind == "ones":
        later = [(1,) * m] * (n - 1)
    else:
        later = []
        for _ in range(n - 1):
            is_huge = kind == "huge" and rng.random() < 0.03
            first = rng.randint(1, 10**400 if is_huge else 10**6 if kind == "large" else 10)
            later.append((first, *(rng.randint(0, first) for _ in range(m - 1))))
    return [tuple(rng.randint(-5, 5) for _ in range(m)), *later]


def matrix(rng, *shape):
    if not shape:
        return rng.randint(-30, 30)
    return [matrix(rng, *shape[1:]) for _ in range(shape[0])]
