"""Exponents, slopes and periods for algorithms other than Jacobi–Perron."""

import math
import random
import statistics
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy
import pytest
from matplotlib.figure import Figure

from mcf_streams import MCF, Algorithm, MCFError, Undecided, plots
from mcf_streams.experiments import (
    Measurement,
    conversion_table,
    lyapunov_exponents,
    lyapunov_table,
    period_search,
    predicted_slope,
    random_streams,
    typical,
)

from ..algorithms import plain

# λ₁ and λ₂ for m = 2, from Labbé's slabbe. They are good to about 0.001.
PUBLISHED = {
    "jacobi-perron": (1.20044, -0.44841),
    "brun": (0.30456, -0.11218),
    "selmer": (0.18270, -0.07071),
    "arp": (0.44297, -0.17223),
    "reverse": (0.405, -0.103),
}


def euclid(v):
    x, y = v
    return (x // y,), [y, x % y]


@pytest.mark.parametrize("name", plain.NAMES)
def test_a_typical_stream_is_the_expansion_of_its_seeded_point(name):
    rng, bits = random.Random(7), 4 * 200 + 500
    point = [rng.getrandbits(bits), rng.getrandbits(bits)]
    if name == "triangle":
        point.sort(reverse=True)
    x = typical(2, 200, 7, algorithm=name)
    assert x.algorithm.name == name
    assert x.take(200) == plain.digits(name, [*point, 1 << bits], 200)


@pytest.mark.parametrize(
    ("name", "period", "matrix"),
    [
        ("cassaigne", [1, 2], [[1, 1, 0], [0, 1, 1], [1, 0, 0]]),
        ("triangle", [2], [[0, 0, 1], [1, 0, 0], [2, 1, 1]]),
        ("reverse", [4, 1, 2], [[1, 1, 2], [2, 1, 3], [3, 2, 3]]),
    ],
)
def test_the_exponents_of_a_period_are_its_eigenvalues(name, period, matrix):
    rates = numpy.log(sorted(abs(numpy.linalg.eigvals(matrix)), reverse=True)) / len(period)
    x = MCF.periodic([], period, algorithm=name)
    assert lyapunov_exponents(x, 3000) == pytest.approx(rates, abs=0.002)


@pytest.mark.parametrize("name", ["bernstein", "podsypanin", "brun", "poincare"])
def test_an_entry_that_drops_out_has_no_exponent(name):
    golden = math.log((1 + math.sqrt(5)) / 2)
    rates = lyapunov_exponents(MCF("phi, phi").using(name), 1000)
    assert rates == pytest.approx([golden, -golden], abs=0.002)


def test_the_table_agrees_with_published_exponents():
    table = lyapunov_table(PUBLISHED, [2], n=5000, trials=8)
    for row, (name, (first, second)) in zip(table.rows, PUBLISHED.items(), strict=True):
        assert (row["algorithm"], row["dim"]) == (name, 2)
        expected = {"lambda1": first, "lambda2": second, "approximation": 1 - second / first}
        for column, value in expected.items():
            error = row[f"{column}_error"]
            assert 0 < error < 0.02 and abs(row[column] - value) < 3 * error + 0.001


def test_the_standard_errors_are_the_spread_between_seeds():
    rows = [lyapunov_table(["jacobi-perron"], [2], n=200, seed=s).rows[0] for s in range(30)]
    for column in "lambda1", "lambda2", "approximation":
        spread = statistics.stdev(row[column] for row in rows)
        stated = statistics.fmean(row[f"{column}_error"] for row in rows)
        assert stated == pytest.approx(spread, rel=0.35)


def test_an_algorithm_of_ones_own_has_levys_constant():
    (row,) = lyapunov_table([Algorithm("euclid", euclid)], [1], n=1000, trials=6).rows
    assert row["lambda1"] == pytest.approx(math.pi**2 / (12 * math.log(2)), abs=0.04)
    assert row["approximation"] == pytest.approx(2, abs=0.001)


def test_slopes_between_algorithms():
    def predicted(source, target):
        (a1, a2), (b1, b2) = PUBLISHED[source], PUBLISHED[target]
        return (2 * b1 + b2) / (a1 - a2)

    names = ["jacobi-perron", "brun"]
    table = conversion_table(names, names, outputs=300, trials=4)
    assert len({(row["input"], row["output"]) for row in table.rows}) == 4
    for row in table.rows:
        expected = predicted(row["input"], row["output"])
        assert row["predicted"] == pytest.approx(expected, rel=0.03)
        assert row["measured"] == pytest.approx(expected, rel=0.2)
    x = typical(2, 20_000, algorithm="brun")
    assert predicted_slope(MCF("e, pi"), x, n=20_000) == pytest.approx(
        predicted("brun", "jacobi-perron"), rel=0.05
    )


def test_an_input_that_does_not_converge_is_a_failure_and_no_slope():
    with pytest.warns(UserWarning, match="raise max_steps"):
        run = random_streams(2, None, algorithm="brun", inputs="poincare", trials=1, max_steps=300)
    assert not run.trials and len(run.failures) == 1
    with pytest.warns(UserWarning, match="poincare does not converge"):
        lyapunov_table(["poincare"], [2], n=100, trials=2)


def test_periods_in_another_algorithm():
    """Bernstein gives the lengths 4 and 3 for these, in Trans. AMS 212 (1975)."""
    family = {d: MCF(f"cbrt({d})", f"cbrt({d * d})") for d in (7, 91)}
    found = period_search(family, algorithm="bernstein").rows
    assert found == [{"key": d, "preperiod": 4, "period": 3} for d in family]
    assert period_search({d: x.using("bernstein") for d, x in family.items()}).rows == found


def test_a_search_goes_as_far_as_period_does():
    d = 100_000_039
    root = math.isqrt(d)
    p, q, length = root, d - root**2, 1
    while q != 1:
        p = (root + p) // q * q - p
        q, length = (d - p * p) // q, length + 1
    family = {d: MCF(f"sqrt({d})")}
    assert period_search(family).rows[0]["period"] == length > 2000
    assert period_search(family, 2000).rows[0]["period"] is None


def test_processes_give_the_same_tables():
    def tables(executor):
        return (
            lyapunov_table(["selmer", Algorithm("euclid", euclid)], [1], n=50, executor=executor),
            conversion_table(["brun"], ["brun"], dim=1, outputs=30, trials=2, executor=executor),
            period_search({2: MCF("cbrt(2), cbrt(4)")}, algorithm="brun", executor=executor),
        )

    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        found = tables(pool)
    assert found == tables(None) and [len(table.rows) for table in found] == [2, 1, 1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lyapunov_table("brun"), "algorithms must be a list"),
        (lambda: lyapunov_table(["brun"], 2), "dims must be a list"),
        (lambda: lyapunov_table(["cassaigne"], [3]), "none of these algorithms is defined"),
        (lambda: conversion_table(["brun"], ["reverse"], dim=3), "dimension 2 only"),
        (lambda: random_streams(algorithm="brun"), "pass bound=None"),
        (lambda: typical(1, 9, algorithm=Algorithm("euclid", euclid)), "pass matrix="),
        (lambda: period_search({}, algorithm="brown"), "unknown algorithm"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(MCFError, match=message):
        call()


def test_no_mean_is_taken_over_the_trials_that_have_survived():
    whole = random_streams(2, None, outputs=40, trials=6)
    steps = sorted(trial.steps for trial in whole.trials)
    with pytest.warns(UserWarning, match="raise max_steps"):
        run = random_streams(2, None, outputs=40, trials=6, max_steps=steps[2])
    assert run.trials == [trial for trial in whole.trials if trial.steps <= steps[2]]
    assert repr(run) == f"<{len(run.trials)} trials, {len(run.failures)} failed>"
    for name in "slope", "state_slope", "mean_inputs":
        with pytest.raises(Undecided, match=r"raise max_steps.*Measurement\(run.trials, \[\]\)"):
            getattr(run, name)
    for plot in plots.inputs, plots.state_size:
        with pytest.raises(Undecided, match="failed"):
            plot(run, ax=Figure().subplots())
    assert Measurement(run.trials, []).slope.value < whole.slope.value
    assert random_streams(2, None, outputs=40, trials=6, max_steps=steps[-1]).slope == whole.slope


def test_exponents_have_no_row_where_a_trial_has_failed():
    def fragile(v):
        return euclid(v) if v[0] // v[1] < 300 else None

    with pytest.warns(UserWarning, match=r"^[1-9] of 24 trials failed"):
        table = lyapunov_table([Algorithm("fragile", fragile), "brun"], [1], n=100)
    assert [row["algorithm"] for row in table.rows] == ["brun"] and table.failures
