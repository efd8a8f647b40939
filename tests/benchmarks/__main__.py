"""Runs the benchmarks: python -m tests.benchmarks [WORD ...]

Each row builds its values afresh, checks its results, and reports a ratio within this run. With
words, only the rows whose title has one of them are run.
"""

import platform
import sys

from mcf_streams.kernel.extension import IN_USE

from . import (
    against_flint,
    algebraic,
    algorithms,
    edges,
    loops,
    numbers,
    orbits,
    own_steps,
    peers,
    relations,
    scaling,
    sources,
    streams,
)

PARTS = (
    against_flint,
    peers,
    algorithms,
    own_steps,
    loops,
    numbers,
    orbits,
    algebraic,
    relations,
    sources,
    streams,
    edges,
    scaling,
)

print(f"Python {platform.python_version()} on {platform.machine()}; compiled loops: {IN_USE}\n")
print("| Work | Against | Ours | Theirs | Result | Target | Met |")
print("|---|---|---|---|---|---|---|")
for title, measure in [row for part in PARTS for row in part.rows()]:
    if not sys.argv[1:] or any(word in title for word in sys.argv[1:]):
        try:
            cells = measure()
        except ModuleNotFoundError as missing:
            cells = [f'needs {missing.name}: pip install ".[bench]"', *[""] * 5]
        print("| " + " | ".join([title, *cells]) + " |", flush=True)
