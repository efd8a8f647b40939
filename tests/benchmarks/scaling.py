"""Against ourselves: length, dimension, odd inputs, tree size, and the exact layer."""

import random
import sys
import tracemalloc
from functools import partial
from itertools import count

import gmpy2

from mcf_streams import MCF, Undecided, mobius, stack

from ..oracles import C3, literal_mobius, of_reals, opaque, repeating, take
from .timing import at_most, peak_of, verdict, within

CHECKED = 500  # tuples of each result that are compared with an independent computation
PRIMES = [2, 3, 5, 7, 11, 13, 17, 19]
# Ten times the length may take this many times as long. Quadratic time would give 100.
SUBQUADRATIC = 20


def cubic(n):
    return MCF("cbrt(4)", "cbrt(16)").take(n)


def starts_alike(long, short):
    return long[: len(short)] == short


def peak_megabytes(call):
    """Of a process that makes this call on (∛4, ∛16), on Linux."""
    return peak_of(f"from mcf_streams import MCF; MCF('cbrt(4)', 'cbrt(16)').{call}")


def million():
    cells = at_most("our own 10⁵", partial(cubic, 10**6), partial(cubic, 10**5), 16, starts_alike)
    if sys.platform == "linux":
        megabytes = peak_megabytes("take(10**6)")
        cells[3:] = [
            f"{cells[3]}, {megabytes:.0f} MB",
            f"{cells[4]}, < 250 MB",
            verdict(cells[5] == "yes" and megabytes < 250),
        ]
    return cells


def dimension(m):
    def roots(m):
        return MCF(*[f"cbrt({p})" for p in PRIMES[:m]]).take(10**5)

    expected = of_reals(lambda: [gmpy2.cbrt(p) for p in PRIMES[:m]], CHECKED)
    ours, base = partial(roots, m), partial(roots, 2)
    return at_most("our own m = 2", ours, base, m, lambda a, _: starts_alike(a, expected))


def iteration(n):
    def loop():
        found = []
        for quotient in MCF("cbrt(4)", "cbrt(16)"):
            found.append(quotient)
            if len(found) == n:
                return found

    return at_most("`take`", loop, partial(cubic, n), 2, starts_alike)


def rare_giants():
    rng = random.Random(1)
    for i, a in enumerate(MCF.random(2, 5, seed=1)):
        yield (rng.getrandbits(10_000), 0) if i % 5000 == 4999 else a


def interrupted():
    x = MCF("cbrt(2)")
    return stack(x, x * x, 3 * x + 1)


def odd_input(build, expected):
    def check(long, short):
        return starts_alike(long, short) and starts_alike(long, expected())

    ours, base = (lambda: build().take(200_000)), (lambda: build().take(20_000))
    return at_most("our own 20,000", ours, base, SUBQUADRATIC, check)


def odd_inputs():
    def through(C, source):
        return lambda: mobius(C, source()), lambda: take(literal_mobius(C, source()), CHECKED)

    def closed(text, values):
        return partial(MCF, text), partial(of_reals, values, CHECKED, 20_000)

    def e():
        yield (2,)
        for k in count(2, 2):
            yield from [(1,), (k,), (1,)]

    shift = [[1, 0, 1], [0, 1, 1], [0, 0, 1]]
    yield "all ones, m = 1", *through([[1, 1], [0, 1]], partial(repeating, [], [(1,)]))
    yield "all ones, m = 2", *through(shift, partial(repeating, [], [(1, 1)]))
    yield "periodic generator", *through(C3, partial(repeating, [(1, 1)], [(1, 0), (2, 1)]))
    yield "periodic result", *closed("cbrt(3), cbrt(9)", lambda: [gmpy2.cbrt(3), gmpy2.cbrt(9)])
    yield "e from its generator", *through([[1, 0], [0, 2]], e)
    yield "e as a constant", *closed("e", lambda: [gmpy2.exp(1)])
    yield "rare giant quotients", *through(shift, rare_giants)
    yield (
        "interrupted result",
        interrupted,
        partial(of_reals, lambda: [gmpy2.cbrt(2), gmpy2.cbrt(4), 3 * gmpy2.cbrt(2) + 1], CHECKED),
    )


def tree_size(step, nodes, factor):
    def run(nodes):
        z = x = MCF.from_quotients(opaque(MCF.random(2, 10, seed=1)))
        for _ in range(nodes):
            z = step(z, x)
        return z.take(100)

    def peak(nodes):
        tracemalloc.start()
        run(nodes)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    expected = (MCF.random(2, 10, seed=1) * factor).take(100)
    ours, base = partial(run, nodes), partial(run, nodes // 10)
    cells = at_most("a tenth of the nodes", ours, base, 13, lambda a, _: a == expected)
    cells[3] += f", {peak(nodes) / peak(nodes // 10):.1f}× the memory"
    return cells


def degree_27():
    x, y, z = (MCF(f"cbrt({d})", f"cbrt({d * d})") for d in (2, 3, 5))
    return list((x + y) * z - x * z - y * z)


def equal_coordinates():
    return MCF(*["sqrt(2)"] * 128).take(3)


def period_length(x, max_steps):
    try:
        return len(x.period(max_steps))
    except Undecided:
        return 0


def cube_root_search():
    lengths = {d: period_length(MCF(f"cbrt({d * d})", f"cbrt({d})"), 2000) for d in range(2, 1000)}
    return {d: length for d, length in lengths.items() if length}


def long_search():
    def search():
        return period_length(MCF("cbrt(4)", "cbrt(16)"), 10**6)

    return at_most("expanding it", search, partial(cubic, 10**6), 3, lambda length, _: length == 0)


def stall():
    x = MCF.from_quotients(repeating([1], [2])) * repeating([1], [2])
    try:
        x.take(1)
    except Undecided as error:
        return error.bits


def rows():
    yield "10⁶ tuples of (∛4, ∛16)", million
    for m in 3, 5, 8:
        yield f"m = {m}, 10⁵ tuples", partial(dimension, m)
    for n in 100_000, 150_000, 220_000, 330_000, 470_000, 680_000, 1_000_000:
        yield f"`for` over {n:,} tuples", partial(iteration, n)
    for title, build, expected in odd_inputs():
        yield f"200,000 tuples, {title}", partial(odd_input, build, expected)
    yield "`z = z + x` 10,000 times", partial(tree_size, lambda z, x: z + x, 10_000, 10_001)
    yield "`y = (y + y) / 2` 2,000 times", partial(tree_size, lambda y, _: (y + y) / 2, 2_000, 1)
    yield "(x+y)z − xz − yz, degree 27", partial(within, degree_27, 2, lambda r: r == [(0, 0)])
    yield (
        "128 equal coordinates, 3 tuples",
        partial(within, equal_coordinates, 5, [(1,) * 128, (2, *[1] * 127), (2,)].__eq__),
    )
    yield "giving up on opaque √2 · √2", partial(within, stall, 1, lambda bits: bits > 65_536)
    # Knaack's thesis also finds 99 periods.
    yield (
        "the 99 periods of (∛d², ∛d), d < 1000",
        partial(within, cube_root_search, 30, lambda found: len(found) == 99),
    )
    yield "period search through 10⁶ steps", long_search
