"""Redraws the paper's figures, and ours: python -m mcf_streams.figures FOLDER [--full]"""

import argparse
import random
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import plots
from .algorithms import named
from .experiments import C1, C2, C3, cube_roots, random_streams, slope_table
from .experiments.samples import random_array, typical_point
from .mcf import MCF

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_QUICK_TRIALS, _QUICK_OUTPUTS = 8, 400
_DRAWN = "jacobi-perron podsypanin brun selmer poincare arp reverse cassaigne triangle"
_QUICK_RESOLUTION, _QUICK_ORBIT = 100, 5_000
_MAX_WORKERS = 1_024
_ARITIES = {1: "Möbius", 2: "bilinear"}


class _Bench:
    """Runs the experiments for the figures, at full or reduced size, and saves into `folder`."""

    def __init__(self, folder: Path, full: bool, executor: Executor) -> None:
        self.folder, self.full, self.executor = folder, full, executor

    @contextmanager
    def figure(self, name: str, rows: int = 1, columns: int = 1) -> Iterator[list["Axes"]]:
        """Yield the axes of a new figure, then save it as `name`.png and print its path."""
        from matplotlib.figure import Figure

        figure = Figure(figsize=(1 + 4.5 * columns, 3.6 * rows), layout="constrained")
        yield list(figure.subplots(rows, columns, squeeze=False).flat)
        figure.savefig(self.folder / f"{name}.png", dpi=90)
        print(self.folder / f"{name}.png", flush=True)

    def size(self, trials: int, outputs: int) -> dict[str, Any]:
        """Return an experiment's size and executor, cut down unless the full size was asked for."""
        if not self.full:
            trials, outputs = min(trials, _QUICK_TRIALS), min(outputs, _QUICK_OUTPUTS)
        return {"trials": trials, "outputs": outputs, "executor": self.executor}

    def plot_trials(self, ax: "Axes", title: str, trials: int, n: int, **options: Any) -> None:
        """Run trials of n outputs, and plot the inputs that each has read, and their mean."""
        run = random_streams(**options, **self.size(trials, n))
        plots.inputs(run, ax=ax, each=True, label=f"mean of {len(run.trials)}: slope {run.slope}")
        ax.set_title(title, fontsize="medium")


def _draw_paper_figures(bench: _Bench) -> None:
    """Draw and save the paper's Figures 1 to 8."""
    with bench.figure("figure1") as (ax,):
        for name, matrix in ("C₁", C1), ("C₂", C2), ("C₃", C3):
            plots.inputs(cube_roots(matrix, executor=bench.executor), ax=ax, label=name)
        ax.set_title("(∛d, ∛d²), mean over the non-cubes d ≤ 100", fontsize="medium")
    with bench.figure("figure2") as (ax,):
        for d in 2, 3, 5:
            plots.inputs(cube_roots(C1, [d]), ax=ax, label=f"d = {d}")
        ax.set_title("C₁ applied to (∛d, ∛d²)", fontsize="medium")
    with bench.figure("figure3", 2, 2) as axes:
        for seed, ax in enumerate(axes):
            drawn = random_array(random.Random(seed), 2, 1, 1000)
            bench.plot_trials(ax, str(drawn), 1000, 1000, bound=1000, matrix=drawn, seed=seed)
    with bench.figure("figure4") as (ax,):
        title = "m = 2, Möbius, bound 10,000"
        bench.plot_trials(ax, title, 1000, 10_000, bound=10**4, coefficients=10**4)
    with bench.figure("figure5", 1, 2) as axes:
        for ax, bound in zip(axes, [10, 10**6]):
            bench.plot_trials(ax, f"m = 2, Möbius, bound {bound:,}", 500, 2000, bound=bound)
    with bench.figure("figure6") as (ax,):
        bench.plot_trials(ax, "m = 2, bilinear, bound 2,000", 2000, 2000, operands=2)
    for name, dim in ("figure7", 1), ("figure8", 3):
        with bench.figure(name, 1, 2) as axes:
            for ax, (operands, arity) in zip(axes, _ARITIES.items()):
                title = f"m = {dim}, {arity}, bound 2,000"
                bench.plot_trials(ax, title, 2000, 2000, dim=dim, operands=operands)


def _draw_cost_figures(bench: _Bench) -> None:
    """Draw the figures of inputs read and state size that the paper lacks, and save slopes.csv."""

    def compare(ax: "Axes", title: str, plot: Callable[..., "Axes"], cases: dict[str, Any]) -> None:
        """Run an experiment for each case, and draw it by `plot` with its slope in the legend."""
        for label, options in cases.items():
            run = random_streams(**options, **bench.size(50, 2000))
            slope = run.slope if plot is plots.inputs else run.state_slope
            plot(run, ax=ax, label=f"{label}: slope {slope.value:.2f}")
        ax.set_title(title, fontsize="medium")

    with bench.figure("inputs", 1, 2) as (left, right):
        sizes = {f"coefficients ≤ 1e{k}": {"coefficients": 10**k} for k in (1, 30, 100)}
        compare(left, "m = 2, Möbius, bound 2,000", plots.inputs, sizes)
        dims = {f"m = {m}": {"dim": m, "bound": None} for m in (1, 2, 3, 5)}
        compare(right, "Möbius, typical inputs", plots.inputs, dims)
    with bench.figure("state", 1, 2) as (left, right):
        arities = {name: {"operands": k, "bound": None} for k, name in _ARITIES.items()}
        compare(left, "m = 2, typical inputs", plots.state_size, arities)
        for label, partial in ("plain", False), ("partial output", True):
            run = random_streams(bound=None, partial=partial, **bench.size(500, 20))
            plots.state_size(run, ax=right, label=label)
        right.set_title("m = 2, Möbius, typical inputs", fontsize="medium")
    table = slope_table(**bench.size(48, 2000))
    table.to_csv(bench.folder / "slopes.csv")
    print(table)


def _draw_algorithm_figures(bench: _Bench) -> None:
    """Draw each algorithm's cylinders and an orbit's density, and the README's triangles."""
    resolution, steps = (400, 200_000) if bench.full else (_QUICK_RESOLUTION, _QUICK_ORBIT)
    algorithms = list(map(named, _DRAWN.split()))
    with bench.figure("cylinders", 3, 3) as axes:
        for ax, algorithm in zip(axes, algorithms, strict=True):
            # Selmer's and Poincaré's cylinders of one digit are the same as Brun's, so draw two.
            depth = 2 if algorithm.name in ("selmer", "poincare") else 1
            plots.cylinders(algorithm, depth, resolution=resolution, ax=ax)
    with bench.figure("densities", 3, 3) as axes:
        for ax, algorithm in zip(axes, algorithms, strict=True):
            plots.orbit_density(typical_point(2, steps, 0, algorithm), steps, ax=ax)
    with bench.figure("triangles") as (ax,):
        plots.triangles(MCF("cbrt(2), cbrt(4)"), 4, ax=ax)
        ax.set_title("Each tuple of (∛2, ∛4) narrows a triangle", fontsize="medium")


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m mcf_streams.figures", description=__doc__)
    parser.add_argument("folder", type=Path, help="where the figures go")
    parser.add_argument(
        "--full", action="store_true", help="the paper's numbers of sequences and outputs"
    )
    parser.add_argument("--workers", type=int, help="processes (default: one for each core)")
    arguments = parser.parse_args(argv)
    if arguments.workers is not None and not 1 <= arguments.workers <= _MAX_WORKERS:
        parser.error(f"--workers must be from 1 to {_MAX_WORKERS}")
    arguments.folder.mkdir(parents=True, exist_ok=True)
    # Spawn the workers: forking can deadlock in a process with threads, such as a notebook.
    with ProcessPoolExecutor(arguments.workers, get_context("spawn")) as executor:
        bench = _Bench(arguments.folder, arguments.full, executor)
        _draw_paper_figures(bench)
        _draw_cost_figures(bench)
        _draw_algorithm_figures(bench)


if __name__ == "__main__":
    main()
