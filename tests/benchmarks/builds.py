"""Two builds of the compiled loops against each other, such as gcc's and Zig's.

    python -m tests.benchmarks.builds FIRST SECOND

Each argument is a Python that has the package. docs/maintaining/checks.md says where to get them.
"""

import os
import subprocess
import sys
from statistics import median
from tempfile import TemporaryDirectory

ROUNDS = 7
WORK = {
    "∛2 + ∛3, 10⁶ terms": "MCF('cbrt(2) + cbrt(3)')",
    "(∛4, ∛16), 10⁶ tuples": "MCF('cbrt(4), cbrt(16)')",
    "Brun, m = 2, 10⁶ digits": "MCF('cbrt(4), cbrt(16)').using('brun')",
}
# The first of the four runs warms the process up.
TIMING = """
import time, zlib
from mcf_streams import MCF
from mcf_streams.kernel import extension
assert extension.HAS_TRANSFORMS
seconds = []
for _ in range(4):
    x = tuples = None
    start = time.perf_counter()
    x = {value}
    tuples = x.take(10**6)
    seconds.append(time.perf_counter() - start)
print(sorted(seconds[1:])[1], zlib.crc32(str(tuples[-1000:]).encode()))
"""


def timed(python, value):
    """Returns the seconds for a million tuples in a new process, and a checksum of the last."""
    with TemporaryDirectory() as elsewhere:  # or it would import the checkout
        command = [python, "-c", TIMING.format(value=value)]
        seconds, checksum = subprocess.check_output(command, cwd=elsewhere).split()
    return float(seconds), checksum


def main(*pythons):
    for title, value in WORK.items():
        rounds = [[timed(python, value) for python in pythons] for _ in range(ROUNDS)]
        assert len({checksum for pair in rounds for _, checksum in pair}) == 1
        first, second = (median(seconds for seconds, _ in side) for side in zip(*rounds))
        print(f"{title:25} {first:.3f} s, {second:.3f} s: {second / first:.2f} times", flush=True)


if __name__ == "__main__":
    main(*map(os.path.abspath, sys.argv[1:]))
