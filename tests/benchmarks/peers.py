"""Against other libraries, a plain loop, and the paper's algorithms taken literally."""

import random
from collections import deque
from functools import cache, partial

import gmpy2
from gmpy2 import mpz

from mcf_streams import MCF, mobius, trace

from ..oracles import (
    C3,
    SUM,
    literal_bilinear,
    literal_mobius,
    opaque,
    point_loop_2,
    repeating,
    take,
    typical,
)
from .timing import faster


@cache
def inputs():
    rng = random.Random(1)
    return typical(2, 70_000, rng), typical(2, 70_000, rng)


def total(a, b):
    return MCF.from_quotients(opaque(a)) + MCF.from_quotients(opaque(b))


def cube_roots(n):
    return (MCF("cbrt(2)") + MCF("cbrt(3)")).take(n)


def same_terms(name, ours, theirs, target):
    """For a peer that gives bare terms: they are converted after its clock has stopped."""

    class Terms:
        def __init__(self):
            self.terms = theirs()

        def __eq__(self, tuples):
            return [(int(a),) for a in take(self.terms, len(tuples))] == tuples

    return faster(name, ours, Terms, target)


def against_pari(n, target, repeats=1):
    from cypari import pari

    pari.allocatemem(1 << 28, silent=True)
    # Just enough bits: a term takes 3.42 on average. Two more terms, as PARI folds away a last 1.
    code = f"localbitprec({int(3.46 * n) + 300}); contfrac(sqrtn(2, 3) + sqrtn(3, 3), , {n + 2})"

    def repeated(side):
        """All but the first find the processor's caches warm."""
        return lambda: deque((side() for _ in range(repeats)), maxlen=1).pop()

    ours, theirs = repeated(partial(cube_roots, n)), repeated(partial(pari, code))
    return same_terms("PARI `contfrac`", ours, theirs, target)


def against_sympy(n):
    import sympy

    def theirs():
        sympy.core.cache.clear_cache()
        return take(sympy.continued_fraction_iterator(sympy.cbrt(2) + sympy.cbrt(3)), n)

    return same_terms("sympy", partial(cube_roots, n), theirs, 1)


def against_cfmath(n):
    from cfmath import CF

    def ours():
        return (MCF.from_quotients(repeating([1], [2])) + repeating([1], [1, 2])).take(n)

    def theirs():
        return take(CF([1], _source=repeating([], [2])) + CF([1], _source=repeating([], [1, 2])), n)

    return same_terms("cfmath", ours, theirs, 30)


def against_the_loop(n):
    def theirs():
        bits = int(2.85 * n)  # just enough precision for n tuples
        x, y = (gmpy2.iroot(mpz(d) << (3 * bits), 3)[0] for d in (4, 16))
        return point_loop_2(x, y, mpz(1) << bits, n)

    return faster("a plain gmpy2 loop", lambda: MCF("cbrt(4)", "cbrt(16)").take(n), theirs, 15)


def against_the_paper(arity, n, target, run=MCF.take, starts=(0,)):
    def each(side):
        return lambda: [side(a, b) for a, b in pairs]

    def ours(a, b):
        return run(mobius(C3, opaque(a)) if arity == 1 else total(a, b), n)

    def theirs(a, b):
        x, y = opaque(a), opaque(b)
        return take(literal_mobius(C3, x) if arity == 1 else literal_bilinear(SUM, x, y), n)

    pairs = [[tuples[i : i + 2 * n + 100] for tuples in inputs()] for i in starts]
    return faster("the literal algorithm", each(ours), each(theirs), target)


def traced(x, n):
    return trace(x, n).quotients


def rows():
    yield "m = 1, ∛2 + ∛3, 10⁵ terms", partial(against_pari, 10**5, 10)
    yield "m = 1, ∛2 + ∛3, 10⁴ terms", partial(against_pari, 10**4, 1)
    yield "m = 1, ∛2 + ∛3, 10³ terms", partial(against_pari, 10**3, None)
    yield "m = 1, ∛2 + ∛3, 10³ terms, 100 times over", partial(against_pari, 10**3, None, 100)
    yield "m = 1, ∛2 + ∛3, 3,000 terms", partial(against_pari, 3000, None)
    yield "m = 1, ∛2 + ∛3, 30 terms", partial(against_sympy, 30)
    yield "m = 1, √2 + √3 from generators, 10⁴ terms", partial(against_cfmath, 10**4)
    yield "m = 2, (∛4, ∛16), 10⁵ tuples", partial(against_the_loop, 10**5)
    yield "m = 2, Möbius of a generator, 50,000 outputs", partial(against_the_paper, 1, 50_000, 25)
    yield "m = 2, x + y of generators, 50,000 outputs", partial(against_the_paper, 2, 50_000, 100)
    yield (
        "m = 2, x + y of generators, first 10 outputs with set-up, 100 pairs",
        partial(against_the_paper, 2, 10, 1, starts=range(0, 10_000, 100)),
    )
    yield "`trace`, m = 2, Möbius, 2,000 outputs", partial(against_the_paper, 1, 2000, 1, traced)
    yield "`trace`, m = 2, x + y, 2,000 outputs", partial(against_the_paper, 2, 2000, 1, traced)
