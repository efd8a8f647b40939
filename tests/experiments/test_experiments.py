"""The research bench: measurements, and sweeps on three executors."""

import math
import os
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import count
from multiprocessing import get_context

import pytest
from distributed import Client, LocalCluster

from mcf_streams import MCF, trace
from mcf_streams.experiments import (
    C1,
    C2,
    C3,
    cube_roots,
    lyapunov_exponents,
    period_search,
    predicted_slope,
    random_streams,
    slope_table,
    sweep,
    typical,
)


@pytest.mark.parametrize(("matrix", "total"), [(C1, 1529), (C2, 1421), (C3, 1483)])
def test_cube_root_totals(matrix, total):
    run = cube_roots(matrix)
    assert len(run.trials) == 96 and sum(trial.inputs[-1] for trial in run.trials) == total
    assert run.mean_inputs[-1] == pytest.approx(total / 96)


def test_slopes_and_their_predictions():
    table = slope_table([2], [10, 2000], outputs=1000, trials=8)
    for row, expected in zip(table.rows, [0.84, 1.69, 0.26, 0.52], strict=True):
        assert row["measured"] == pytest.approx(expected, abs=0.05)
        assert row["predicted"] == pytest.approx(row["measured"], rel=0.04)
        assert 0 < row["error"] < 0.03


def test_typical_exponents():
    """Labbé's lecf gives 1.20044 and -0.44841 for m = 2; for m = 1 it is Lévy's constant."""
    rates = lyapunov_exponents(typical(2, 100_000), 100_000)
    assert rates[:2] == pytest.approx([1.200, -0.448], abs=0.01) and abs(sum(rates)) < 1e-9
    assert lyapunov_exponents(typical(1, 100_000), 100_000)[0] == pytest.approx(1.18657, abs=0.01)
    assert lyapunov_exponents(MCF.periodic([], [10**400]), 50)[0] == pytest.approx(
        400 * math.log(10)
    )


def test_the_prediction_for_unequal_operands():
    x, y = MCF.random(2, 10, 1), MCF.random(2, 10**6, 2)
    for adaptive in False, True:
        run = random_streams(2, (10, 10**6), operands=2, outputs=800, trials=4, adaptive=adaptive)
        assert predicted_slope(x + y, x, y, adaptive=adaptive) == pytest.approx(
            run.slope.value, rel=0.08
        )


def test_partial_output_shrinks_the_state_and_reads_the_same():
    plain, early = (
        random_streams(2, None, outputs=300, trials=6, partial=p) for p in (False, True)
    )
    for a, b in zip(plain.trials, early.trials):
        assert a.inputs == b.inputs and a.steps < b.steps and sum(a.state_bits) > sum(b.state_bits)
    assert plain.state_slope.value == pytest.approx(0.3, abs=0.08)


def test_results_go_into_pandas_and_csv(tmp_path):
    table = cube_roots(C1, [2, 8], outputs=2).table()
    table.to_csv(tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text().splitlines()[1].startswith("2,1,5,")
    assert table.to_pandas()["inputs"].tolist() == [5, 11]
    assert "<b>" not in sweep(len, ["<b>"])._repr_html_()


def dies_once(marker, seed):
    if seed == 3 and marker and not marker.exists():
        marker.touch()
        os._exit(1)
    if seed == 5:
        raise ValueError("a bad trial")
    return random_streams(outputs=50, trials=2, seed=seed).trials


def sweeps(executor, marker=None):
    family = {d: MCF(f"cbrt({d * d})", f"cbrt({d})") for d in range(2, 12)}
    with pytest.warns(UserWarning, match="1 of 10 trials failed"):
        mixed = sweep(partial(dies_once, marker), range(10), executor=executor)
    run = random_streams(2, None, operands=2, outputs=60, trials=6, executor=executor)
    return mixed, run, period_search(family, 200, executor=executor)


def test_every_executor_gives_the_same(tmp_path):
    expected = mixed, _, periods = sweeps(None)
    assert len(mixed.rows) == 9 and mixed.failures == [(5, "ValueError: a bad trial")]
    assert [row["period"] for row in periods.rows[:4]] == [1, 2, None, 6]
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert sweeps(pool) == expected
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        assert sweeps(client.get_executor()) == expected
        assert sweeps(client, tmp_path / "died") == expected
    assert (tmp_path / "died").exists()


def test_a_broken_pool_keeps_the_finished_trials(tmp_path):
    with (
        ProcessPoolExecutor(1, get_context("spawn")) as pool,
        pytest.warns(UserWarning, match="Broken"),
    ):
        table = sweep(partial(dies_once, tmp_path / "died"), range(5), executor=pool)
    assert [row["item"] for row in table.rows] == [0, 1, 2] and len(table.failures) == 2


def test_growing_quotients_take_ever_fewer_inputs_for_each_output():
    inputs = trace(C3 @ MCF.from_quotients((n, 1) for n in count(1)), 10_000).inputs
    assert (inputs[99], inputs[999], inputs[9999]) == (46, 269, 1960)
