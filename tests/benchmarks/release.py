"""Against release 0.1.0: python -m tests.benchmarks.release [WORD ...]

It times our side of every row that the release can run, in three processes that take turns: the
release, and this checkout without and with the compiled loops. It gives the median of the turns'
ratios, which a change in the machine's load disturbs least. It needs the repository's history.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import zlib
from pathlib import Path
from statistics import median

RELEASE = "c3f7406"
ROOT = Path(__file__).parents[2]
TURNS = 11

# The package comes from the first folder on the path, and the benchmarks from this checkout.
WORKER = """
import sys
sys.path[:0] = sys.argv[1:]
from tests.benchmarks import release
release.serve()
"""


class Measured(BaseException):
    pass


def quadratic_periods():
    from mcf_streams import MCF

    from .timing import within

    def periods():
        return [len(MCF(f"sqrt({n})").period()) for n in range(1, 3001)]

    return within(periods, 0, bool)


def rows():
    from . import peers, scaling

    return [*peers.rows(), *scaling.rows(), ("periods of √n, n ≤ 3,000", quadratic_periods)]


def serve():
    """Answers the number of a row with the time of its first side, and a digest of its result."""
    from . import timing

    def first_side_only(side, *_):
        (seconds,), (result,) = race(side)
        is_count_of_bits = isinstance(result, int) and result > 65_536  # it may differ
        raise Measured(seconds, 0 if is_count_of_bits else zlib.crc32(repr(result).encode()))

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

    archive = subprocess.check_output(["git", "archive", RELEASE, "mcf_streams"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as old:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(old, filter="data")
        with worker(old, "") as a, worker(ROOT, "1") as b, worker(ROOT, "") as c:
            print("| Work | 0.1.0 | Pure Python | Compiled |\n|---|---|---|---|")
            for i, (title, _) in enumerate(rows()):
                if words and not any(word in title for word in words):
                    continue
                turns = [[measure(process, i) for process in (a, b, c)] for _ in range(TURNS)]
                assert len({digest for turn in turns for _, digest in turn}) == 1, title
                ratios = [median(turn[0][0] / turn[k][0] for turn in turns) for k in (1, 2)]
                before = min(turn[0][0] for turn in turns)
                cells = [title, shown(before), *[f"{ratio:.2f}×" for ratio in ratios]]
                print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
