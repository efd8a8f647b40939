"""Against the last release: python -m tests.benchmarks.release [WORD ...]

It times our side of every row that the release can run, in four processes that take turns: the
release and this checkout, each without and with the compiled loops. It gives the median of the
turns' ratios, which a change in the machine's load disturbs least. It needs the repository's
history.
"""

import io
import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
import zlib
from contextlib import ExitStack
from pathlib import Path
from statistics import median

RELEASE, VERSION = "bd02717", "0.5.0"
ROOT = Path(__file__).parents[2]
TURNS = int(os.environ.get("MCF_BENCHMARK_TURNS", 7))
NOT_COMPARED = ("10⁷",)  # these have rows of their own, below

# The package comes from the first folder on the path, and the benchmarks from this checkout.
WORKER = """
import sys
sys.path[:0] = sys.argv[1:]
from tests.benchmarks import release
release.serve()
"""


class Measured(BaseException):
    pass


def rows():
    import flint

    from mcf_streams import MCF

    from ..oracles import opaque
    from . import algorithms, edges, loops, numbers, own_steps, peers, scaling
    from .timing import within

    def alone(work):
        return lambda: within(work, 0, bool)

    def roots(m):
        return MCF(*[f"cbrt({p})" for p in scaling.PRIMES[:m]]).take(10**6)

    def afresh(constant):
        flint.ctx.cleanup()  # or Arb would remember the constant
        return MCF(constant).take(3 * 10**6)

    def unseen(n):
        """Formulas that are too long to be remembered, as if this were their first use."""
        return (MCF("cbrt(2)".ljust(101)) + MCF("cbrt(3)".ljust(101))).take(n)

    def long_sum():
        inputs = [MCF(f"cbrt({d}), cbrt({d + 1})").take(1_300_000) for d in (5, 11)]
        return within(lambda: peers.total(*inputs).take(10**6), 0, bool)

    def tree():
        inputs = [MCF(f"cbrt({d}), cbrt({d + 1})").take(135_000) for d in (5, 11, 17)]
        return within(lambda: (peers.total(*inputs[:2]) * opaque(inputs[2])).take(10**5), 0, bool)

    shared = [row for part in (peers, algorithms, numbers, edges, scaling) for row in part.rows()]
    return [
        *loops.short_rows(),
        *own_steps.short_rows(),
        ("a short run: ∛2 + ∛3, 100 terms", alone(lambda: peers.cube_roots(100))),
        ("a short run: ∛2 + ∛3, 10⁴ terms", alone(lambda: peers.cube_roots(10**4))),
        ("a short run: ∛2 + ∛3 from new formulas, 100 terms", alone(lambda: unseen(100))),
        ("a short run: ∛2 + ∛3 from new formulas, 10⁴ terms", alone(lambda: unseen(10**4))),
        ("two cores: m = 1, 10⁷ tuples", alone(lambda: peers.cube_roots(10**7))),
        ("two cores: m = 2, 10⁷ tuples", alone(lambda: MCF("cbrt(4), cbrt(16)").take(10**7))),
        ("two cores: 3·10⁶ terms of π", alone(lambda: afresh("pi"))),
        ("two cores: 3·10⁶ terms of log 2", alone(lambda: afresh("log(2)"))),
        ("m = 2, 10⁶ tuples", alone(lambda: roots(2))),
        ("m = 5, 10⁶ tuples", alone(lambda: roots(5))),
        ("x + y of generators, m = 2, 10⁶ outputs", long_sum),
        ("(x + y) * z of generators, m = 2, 10⁵ outputs", tree),
        *[row for row in shared if not any(word in row[0] for word in NOT_COMPARED)],
        (
            "periods of √n, n ≤ 3,000",
            alone(lambda: [MCF(f"sqrt({n})").period() for n in range(3001)]),
        ),
    ]


def pickled(result):
    """Equal results give equal bytes, whichever of their parts are one object."""
    pickler = pickle.Pickler(file := io.BytesIO())
    pickler.fast = True
    pickler.dump(result if isinstance(result, list | int) else None)
    return file.getvalue()


def serve():
    """Answers the number of a row with the time of its first side, and a digest of its result."""
    from . import timing

    def first_side_only(side, *_):
        (seconds,), (result,) = race(side)
        is_count_of_bits = isinstance(result, int) and result > 65_536  # it may differ
        raise Measured(seconds, 0 if is_count_of_bits else zlib.crc32(pickled(result)))

    race, timing.race, timing.PATIENCE = timing.race, first_side_only, 0.1
    for line in sys.stdin:
        try:
            rows()[int(line)][1]()
        except Measured as measured:
            print(*measured.args, flush=True)


def worker(package, pure):
    return subprocess.Popen(
        [sys.executable, "-c", WORKER, package, ROOT],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "MCF_STREAMS_PURE": pure},
        text=True,
    )


def measure(process, row):
    print(row, file=process.stdin, flush=True)
    seconds, digest = process.stdout.readline().split()
    return float(seconds), digest


def main(words):
    from .timing import shown

    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        source, old = Path(folder, "source"), Path(folder, "built")
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(source, filter="data")
        subprocess.check_call(
            [sys.executable, *["-m", "pip", "install", "-q", "--no-deps", "-t"], old, source]
        )
        sides = [stack.enter_context(worker(at, pure)) for pure in ("1", "") for at in (old, ROOT)]
        print(f"| Work | {VERSION} | Pure Python | Compiled |\n|---|---|---|---|")
        for i, (title, _) in enumerate(rows()):
            if words and not any(word in title for word in words):
                continue
            turns = [[measure(process, i) for process in sides] for _ in range(TURNS)]
            assert len({digest for turn in turns for _, digest in turn}) == 1, title
            ratios = [median(turn[k][0] / turn[k + 1][0] for turn in turns) for k in (0, 2)]
            before = median(turn[2][0] for turn in turns)
            cells = [title, shown(before), *[f"{ratio:.2f}×" for ratio in ratios]]
            print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
