"""Sweeps of equal items, and tables of huge results."""

import csv
import math
import sys
from fractions import Fraction

import pytest
import sympy
from distributed import Client, LocalCluster
from flint import fmpz
from gmpy2 import mpz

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


def test_a_spreadsheet_gets_text_as_text_and_numbers_as_numbers(tmp_path):
    formulas = ["=1+1", "-sqrt(2)+1", "+A1", "@SUM(A1)", " =1", "\t1+1", "\r=1", "-3", "007", "1/2"]
    marked = [*formulas, -sympy.sqrt(2)]
    plain = [-3, -1e-20, -math.inf, Fraction(-1, 3), mpz(-7), fmpz(-7), sympy.Integer(-2), "a=b"]
    rows = [{"=key": value, "n": -1} for value in marked + plain] + [{"n": -1, "=key": None}]
    Table(rows).to_csv(tmp_path / "table.csv")
    with open(tmp_path / "table.csv", newline="") as file:
        keys, numbers = zip(*csv.reader(file))
    assert keys == ("'=key", *[f"'{value}" for value in marked], *map(str, plain), "")
    assert set(numbers) == {"n", "-1"}


def test_a_value_that_cannot_be_written_leaves_the_old_file(tmp_path):
    class Unprintable:
        def __str__(self):
            raise RuntimeError

    (path := tmp_path / "table.csv").write_text("old")
    with pytest.raises(RuntimeError):
        Table([{"result": Unprintable()}]).to_csv(path)
    assert path.read_text() == "old"
