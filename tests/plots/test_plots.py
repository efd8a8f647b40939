"""What the plots draw for each algorithm, against plain loops."""

import math
import subprocess
import sys
from collections import Counter
from itertools import groupby, pairwise

import gmpy2
import numpy
import pytest
from matplotlib.figure import Figure

from mcf_streams import MCF, Algorithm, InputExhausted, MCFError, plots, trace
from mcf_streams.experiments import lyapunov_exponents, typical

from ..algorithms import plain

X = MCF("1/cbrt(2), 1/pi")


POINT = (2 ** (-1 / 3), 1 / math.pi)


def reals():
    return [1 / gmpy2.cbrt(2), 1 / gmpy2.const_pi()]


def axes():
    return Figure().subplots()


def on_the_page(v):
    _, y, z = (float(c / sum(v)) for c in v)
    return y + z / 2, z * math.sqrt(3) / 2


@pytest.mark.parametrize("name", plain.NAMES)
def test_triangles_and_errors_close_in_on_the_value(name):
    x, ax = X.using(name), axes()
    patches = plots.triangles(x, 4, ax=ax).patches
    assert len(patches) == 4 and all(p.get_path().contains_point(POINT) for p in patches)
    errors = plots.convergent_error(x, 5, ax=ax).lines[-1].get_ydata()
    for size, convergent in zip(errors, x.convergents()):
        assert 10**size == pytest.approx(max(abs(c - v) for c, v in zip(convergent, POINT)))


def test_the_sizes_of_digits_are_floors_or_runs():
    def drawn(name):
        lines = plots.quotient_sizes(X.using(name), 60, ax=axes()).lines
        return [[round(10**y - 1) for y in line.get_ydata()] for line in lines]

    runs = [len(list(run)) for _, run in groupby(plain.of_reals("brun", reals, 60))]
    assert drawn("brun") == [runs]
    for name, floors in ("podsypanin", 2), ("triangle", 1):
        columns = list(map(list, zip(*plain.of_reals(name, reals, 60))))
        assert drawn(name) == columns[:floors]


@pytest.mark.parametrize("name", ["brun", "arp", "reverse", "cassaigne"])
def test_each_cylinder_is_named_at_a_point_that_has_its_digit(name):
    labels = plots.cylinders(name, resolution=60, ax=axes()).texts[3:]
    assert len(labels) == {"brun": 6, "arp": 9, "reverse": 4, "cassaigne": 2}[name]
    for label in labels:
        across, up = label.get_position()
        z = up * 2 / math.sqrt(3)
        digit, _ = plain.STEPS[name]([1 - across - z / 2, across - z / 2, z])
        assert label.get_text() == ",".join(map(str, digit))


def test_cylinders_fill_the_domain_and_split_with_depth():
    def pixels(algorithm, depth):
        image = plots.cylinders(algorithm, depth, resolution=60, ax=axes()).images[0].get_array()
        return [tuple(colour) for colour in image.reshape(-1, 4) if colour[3]]

    assert len(pixels("triangle", 1)) == pytest.approx(60**2 / 2 / 6, rel=0.05)
    own = Algorithm("own", lambda v: plain.cassaigne(v))
    assert pixels(own, 3) == pixels("cassaigne", 3)
    assert len(set(pixels(own, 3))) == 2**3 + 1  # a colour for each cylinder, and one for the walls


@pytest.mark.parametrize("name", plain.STEPS)
def test_a_density_counts_the_plain_orbit(name):
    n, cells, orbit = 300, 7, []
    with gmpy2.context(precision=5000):
        v = [*reals(), gmpy2.mpfr(1)]
        for _ in range(n):
            orbit.append(on_the_page(v))
            _, v = plain.STEPS[name](v)
    (drawn,) = plots.orbit_density(X.using(name), n, cells=cells, ax=axes()).collections
    centres = numpy.array([path.vertices[:3].mean(0) for path in drawn.get_paths()])
    visits = Counter(numpy.linalg.norm(centres - point, axis=1).argmin() for point in orbit)
    counts = drawn.get_array() * n / cells**2
    assert counts.round().tolist() == [visits[i] for i in range(len(centres))]


def test_an_orbit_stops_at_an_interruption():
    ax = plots.orbit_density(MCF("3, sqrt(2)"), 100, ax=axes())
    assert ax.get_title() == "jacobi-perron, 2 steps"


def test_bad_input():
    with pytest.raises(MCFError, match="dimension 2, not 1"):
        plots.orbit_density(MCF("pi"), 10)
    with pytest.raises(MCFError, match="not linear"):
        plots.cylinders(Algorithm("bad", lambda v: ((1,), [c * c for c in v])))


def test_plots_draw_the_data():
    x, axes = MCF("cbrt(4), cbrt(16)"), Figure().subplots(5)
    run = trace(2 * x, 10)
    assert plots.inputs(run, ax=axes[0], label=r"_$\bad$") is axes[0]
    assert list(axes[0].lines[0].get_ydata()) == run.inputs and axes[0].get_legend().texts
    assert len(plots.state_size(run, ax=axes[1]).lines[0].get_ydata()) == 10
    assert plots.quotient_sizes(x * 10**400, 9, ax=axes[2]).lines[0].get_ydata()[0] > 400
    errors = plots.convergent_error(MCF("pi"), 2000, ax=axes[3]).lines[0].get_ydata()
    assert errors[3] == pytest.approx(math.log10(355 / 113 - math.pi)) and errors[-1] < -2000
    for patch in plots.triangles(x, 4, ax=axes[4]).patches:
        assert patch.get_path().contains_point((4 ** (1 / 3), 16 ** (1 / 3)))
    axes[0].figure.draw_without_rendering()


def test_plots_of_truncated_and_wrong_inputs():
    ax = plots.convergent_error(MCF.approximate(math.pi), 5, ax=Figure().subplots())
    assert ax.lines[0].get_ydata()[3] == pytest.approx(math.log10(355 / 113 - math.pi))
    ax = plots.triangles(MCF.approximate("1.25992", "1.58740"), 2, ax=Figure().subplots())
    assert ax.lines[0].get_xydata()[0] == pytest.approx([1.25992, 1.58740])
    for misuse in lambda: plots.inputs(MCF(1)), lambda: lyapunov_exponents("pi"):
        with pytest.raises(MCFError, match="expected"):
            misuse()


def test_a_missing_extra_names_its_command():
    code = "import sys; sys.modules['matplotlib'] = None; import mcf_streams.plots"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert 'pip install ".[plot]"' in done.stderr


@pytest.mark.parametrize("name", ["jacobi-perron", "brun", "poincare"])
def test_a_density_may_use_every_digit_of_a_truncated_input(name):
    ax = plots.orbit_density(typical(2, 200, algorithm=name), 200, ax=axes())
    assert ax.get_title() == f"{name}, 200 steps"
    with pytest.raises(InputExhausted):
        plots.orbit_density(typical(2, 200, algorithm=name), 201, ax=axes())


def test_the_entries_of_a_digit_are_not_called_coordinates():
    x = MCF("cbrt(7), cbrt(49)").using("lattice")
    (line,) = plots.quotient_sizes(x, 6, ax=axes()).lines
    assert line.get_label() == "largest entry"
    assert [round(10**y - 1) for y in line.get_ydata()] == [max(map(abs, a)) for a in x.take(6)]


@pytest.mark.parametrize("value", ["pi, sqrt(2)", "1/70 + 1/pi^9, 1/pi^4"])
@pytest.mark.parametrize("inches", [2.2, 3, 4, 4.6])
def test_the_ticks_of_triangles_do_not_collide_in_a_small_panel(value, inches):
    ax = Figure(figsize=(inches, 3), layout="constrained").subplots()
    plots.triangles(MCF(value), 4, ax=ax).figure.draw_without_rendering()
    boxes = [label.get_window_extent().padded(3) for label in ax.get_xticklabels()]
    assert not any(a.overlaps(b) for a, b in pairwise(boxes))


@pytest.mark.parametrize(("name", "cells"), [("brun", 2), ("jacobi-perron", 9), ("poincare", 30)])
def test_a_colour_bar_has_a_few_plain_numbers(name, cells):
    ax = plots.orbit_density(X.using(name), 5000, cells=cells, ax=axes())
    ax.figure.draw_without_rendering()
    bar = ax.collections[0].colorbar
    labels = [label.get_text() for label in bar.ax.get_yticklabels(which="both")]
    assert 2 <= sum(bar.vmin <= float(text) <= bar.vmax for text in labels if text) <= 8
