"""Sweeps of equal items, and tables of huge results."""

import csv
import sys
from fractions import Fraction

import sympy
from distributed import Client, LocalCluster

from mcf_streams import MCF
from mcf_streams.experiments import Table, sweep


def random_tuples(dim):
    return tuple(MCF.random(dim, 10**9).take(2))


def test_dask_runs_every_one_of_equal_trials():
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        tables = [
            sweep(random_tuples, [1] * 4, executor=e) for e in (client, client.get_executor())
        ]
    assert len({row["result"] for table in tables for row in table.rows}) == 8


def test_huge_integers_are_written_in_full_wherever_they_are(tmp_path):
    huge, text = 10**5000, "1" + "0" * 5000
    cases = [
        (huge, text),
        ((huge,), f"({text},)"),
        ([(1, huge)], f"[(1, {text})]"),
        ({"p": Fraction(huge, 3)}, f"{{'p': Fraction({text}, 3)}}"),
        (huge * sympy.sqrt(2), f"{text}*sqrt(2)"),
    ]
    limit = sys.get_int_max_str_digits()
    Table([{"result": value} for value, _ in cases]).to_csv(tmp_path / "table.csv")
    with open(tmp_path / "table.csv", newline="") as file:
        assert [row["result"] for row in csv.DictReader(file)] == [text for _, text in cases]
    assert sys.get_int_max_str_digits() == limit
