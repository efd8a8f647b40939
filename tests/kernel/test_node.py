"""The block node, the stepwise node and exact rational arithmetic must agree."""

import random
from fractions import Fraction

import gmpy2
import pytest

from mcf_streams import (
    MCF,
    MCFError,
    Undecided,
    bilinear,
    bilinear_node,
    mobius,
    mobius_node,
    stack,
    trace,
)
from mcf_streams.algorithms import JACOBI_PERRON, rule_of
from mcf_streams.algorithms.jacobi_perron import product, read
from mcf_streams.kernel.matrices import identity, multiply

from ..driving import drive, in_chunks
from ..oracles import C3, SUM, Counted, evaluate, of_rationals, of_reals, opaque, repeating, take
from ..streams import KINDS, matrix, stream

DIMENSIONS = range(1, 7)


def inverse_product(tuples, m):
    return rule_of(JACOBI_PERRON).inverse_product(tuples, m, len(tuples[-1]) + 1)


def ratios(values):
    return [v / values[-1] for v in values[:-1]]


def dot(row, vector):
    return sum(c * v for c, v in zip(row, [*vector, 1]))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("m", DIMENSIONS)
def test_mobius(m, kind):
    """The streams are finite, so the reference is exact, to the very end of the expansion."""
    rng = random.Random(f"{m} {kind}")
    a, C = stream(kind, m, 60 if kind == "large" else 300, rng), matrix(rng, m + 1, m + 1)
    expected = list(of_rationals(ratios([dot(row, evaluate(a)) for row in C])))
    assert list(mobius(C, opaque(a))) == expected
    assert in_chunks(mobius(C, opaque(a)), len(expected) + 5, rng) == expected
    assert list(drive(mobius_node(C), opaque(a))) == expected
    assert trace(mobius(C, opaque(a)), 100, partial=True).quotients == expected[:100]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("m", DIMENSIONS)
def test_bilinear(m, kind):
    rng = random.Random(f"{m} {kind}")
    n = 60 if kind == "large" else 400
    a, b, Cs = stream(kind, m, n, rng), stream("typical", m, 400, rng), matrix(rng, *[m + 1] * 3)
    x, y = evaluate(a), evaluate(b)
    expected = list(of_rationals(ratios([dot([dot(row, y) for row in C], x) for C in Cs])))
    assert in_chunks(bilinear(Cs, opaque(a), opaque(b)), len(expected) + 5, rng) == expected
    assert take(drive(bilinear_node(Cs, partial=m % 2), opaque(a), opaque(b)), 40) == expected[:40]


@pytest.mark.parametrize("seed", range(60))
def test_random_trees(seed):
    rng = random.Random(seed)
    m = rng.randint(1, 4)
    streams = [stream(rng.choice(KINDS[:-1]), m, rng.randint(30, 90), rng) for _ in range(3)]
    pool = [(MCF.from_quotients(opaque(a)), evaluate(a)) for a in streams]
    for _ in range(rng.randint(1, 4)):
        (x, u), (y, v) = rng.choice(pool[-2:]), rng.choice(pool)
        k = Fraction(rng.randint(1, 9), rng.randint(-9, -1))
        operation = rng.choice(
            [
                lambda p, q: p + q,
                lambda p, q: p - q,
                lambda p, q: p * q,
                lambda p, q: p / (q * q + 1),
                lambda p, q, k=k: k / (p**2 + 1),
                lambda p, q, k=k: k - p / k,
                lambda p, q: -(p**3),
            ]
        )
        pool.append((operation(x, y), list(map(operation, u, v))))
    z, value = pool[-1]
    expected = list(of_rationals(value))
    assert in_chunks(z, len(expected) + 1, rng) == expected


@pytest.mark.parametrize("m", DIMENSIONS)
def test_closed_forms_against_mpfr(m):
    primes = [2, 3, 5, 7, 11, 13][:m]
    x, y = MCF(*[f"-cbrt({p})" for p in primes]), MCF(*[f"log({p})" for p in primes])
    expected = of_reals(lambda: [-gmpy2.cbrt(p) * gmpy2.log(p) for p in primes], 3000)
    assert (x * y).take(3000) == in_chunks(x * y, 3000, random.Random(m)) == expected
    assert trace(x * y, 30).quotients == expected[:30]


def test_mixed_dimensions():
    rng = random.Random(1)
    a, b, Cs = stream("bounded", 1, 50, rng), stream("bounded", 3, 50, rng), matrix(rng, 3, 2, 4)
    x, y, u, v = MCF.from_quotients(a), MCF.from_quotients(b), evaluate(a), evaluate(b)
    expected = list(of_rationals(ratios([dot([dot(row, v) for row in C], u) for C in Cs])))
    assert list(bilinear(Cs, x, y)) == trace(bilinear(Cs, x, y), 999).quotients == expected
    assert list(stack(y.component(2), x, y)) == list(of_rationals([v[2], *u, *v]))
    assert list(x / y) == list(of_rationals([u[0] / c for c in v]))
    assert list(y / (1, 2, 3) - x) == list(of_rationals([c / k - u[0] for k, c in enumerate(v, 1)]))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("m", [1, 2, 5])
def test_product_equals_single_inputs(m, kind):
    a = stream(kind, m, 600, random.Random(m)) + [(2,) * k for k in range(m - 1, 0, -1)]
    naive = identity(m + 1)
    for quotient in a:
        naive = read(naive, quotient)
    assert product(a) == naive
    assert multiply(inverse_product(a, m), naive) == identity(2)


def test_bare_nodes_refuse_misuse():
    for reply, message in [(None, "send one"), ((1,), "has 1 entries"), ((1.5, 2), "integers")]:
        node = mobius_node(C3)
        next(node)
        with pytest.raises(MCFError, match=message):
            node.send(reply)
    with pytest.raises(Undecided, match="100 inputs"):
        next(
            drive(
                bilinear_node(SUM, max_inputs=100), repeating([], [(0, 0)]), repeating([], [(1, 1)])
            )
        )


def test_the_state_is_the_matrix_of_what_is_left_to_read_and_to_give():
    a, b = (stream("bounded", m, 40, random.Random(m)) for m in (2, 1))
    Cs = matrix(random.Random(3), 4, 3, 2)
    for node, C, operands in (mobius_node(C3), C3, [a]), (bilinear_node(Cs), Cs, [a, b]):

        def value(C, operands):
            *first, last = map(evaluate, operands)
            return ratios(
                [dot([dot(r, last) for r in M], *first) if first else dot(M, last) for M in C]
            )

        assert node.state == C
        sources = [Counted(x) for x in operands]
        take(drive(node, *sources), 6)
        node.state[0].clear()  # it is a copy
        rest = value(node.state, [x[source.reads :] for x, source in zip(operands, sources)])
        assert take(of_rationals(rest), 20) == take(of_rationals(value(C, operands)), 26)[6:]
    assert type(node.state[0][0][0]) is gmpy2.mpz


def test_a_node_that_has_ended_still_shows_its_state():
    node = mobius_node([[2, 0], [0, 1]])
    assert list(drive(node, iter([(3,)]))) == [(6,)] and node.state == [[1]]
