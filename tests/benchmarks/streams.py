"""Chains of stages, against as many separate ones; and bare nodes, against the paper's loops."""

import random
from functools import partial

from mcf_streams import MCF, bilinear_node, drive, mobius_node

from ..chains import MAPS, bare_chain_of, chain_of, passed_on, root_two, uniform
from ..oracles import literal_bilinear, literal_mobius, opaque, take, typical
from .timing import at_most, within


def chained(stages, n):
    tuples = take(uniform(1), 3 * n)

    def separate():
        return [
            passed_on(MAPS[1] @ MCF.from_quotients(opaque(tuples))).take(n) for _ in range(stages)
        ]

    def check(ours, _):
        return ours[:200] == take(bare_chain_of("mobius", opaque(tuples), 1, stages), 200)

    def ours():
        return chain_of("mobius", opaque(tuples), 1, stages).take(n)

    return at_most(f"{stages} separate stages", ours, separate, 5, check)


def bare(arity, m, n):
    rng = random.Random(m)
    operands = [typical(m, 3 * n, rng) for _ in range(arity)]

    def coefficients(depth):
        return [coefficients(depth - 1) for _ in range(m + 1)] if depth else rng.randint(1, 9)

    C = coefficients(arity + 1)
    node, literal = (
        (mobius_node, literal_mobius) if arity == 1 else (bilinear_node, literal_bilinear)
    )
    return at_most(
        "the literal algorithm",
        lambda: take(drive(node(C), *map(opaque, operands)), n),
        lambda: take(literal(C, *map(opaque, operands)), n),
        1.25,
        list.__eq__,
    )


def rows():
    yield "a chain of 30 stages, m = 1, 2,000 outputs", partial(chained, 30, 2000)
    yield (
        "feedback, 10⁴ terms of √2",
        partial(within, lambda: root_two()[0].take(10**4), 1, lambda y: set(y[1:]) == {(2,)}),
    )
    for m in 1, 2, 4:
        yield f"a bare Möbius node, m = {m}, 2,000 outputs", partial(bare, 1, m, 2000)
        yield f"a bare bilinear node, m = {m}, 500 outputs", partial(bare, 2, m, 500)
