"""Arrays, files and bare nodes, which take tuples as they come and keep none."""

import tracemalloc
from itertools import count, islice

import numpy
import pytest

from mcf_streams import MCF, InputExhausted, MCFError, bilinear_node, drive, mobius_node
from mcf_streams.text import files
from mcf_streams.text.saved import prefix

from ..oracles import opaque

VALUES = {
    "boxes": lambda: MCF("cbrt(4), cbrt(16)"),
    "brun": lambda: MCF("e, pi").using("brun"),
    "interrupted": lambda: MCF("pi, 1/3 + 2*pi, 7/5"),
    "a late tie": lambda: MCF("sqrt(2) * sqrt(2) * 7^9000 / 5^10800, 3^10000 / 2^15800"),
    "rational": lambda: MCF("355/113"),
    "giant": lambda: MCF("1 + 1/(2 + pi/10^30)"),
    "random": lambda: MCF.random(3, 10**6, 1),
    "periodic": lambda: MCF.periodic([(1, 1)], [(1, 0), (2, 1), (3, 3)]),
    "generator": lambda: MCF.from_quotients(1 + k % 7 for k in count()),
    "Möbius": lambda: 3 * MCF.random(2, 9, 1),
    "bilinear": lambda: MCF.random(2, 9, 1) + MCF.random(2, 9, 2),
    "algebraic": lambda: MCF("cbrt(5), cbrt(25)").using("tamura-yasutomi"),
}


@pytest.mark.parametrize("name", VALUES)
@pytest.mark.parametrize("n", [1, 70, 70_001])
def test_arrays_and_files_hold_what_take_gives(name, n, tmp_path, monkeypatch):
    monkeypatch.setattr(prefix, "_SEARCHED", 500)
    x = VALUES[name]()
    arrays = list(x.arrays(n))
    x.save(path := tmp_path / ("x.csv", "x.json")[len(name) % 2], n)
    assert len(x._expansion.tuples) <= 1 or name == "generator"
    expected = x.take(n)
    assert [tuple(row) for rows in arrays for row in rows.tolist()] == expected
    assert [tuple(row) for rows in x.arrays(n) for row in rows.tolist()] == expected
    assert all(
        rows.dtype == (object if abs(rows).max() >= 2**63 else numpy.int64) for rows in arrays
    )
    saved = files.parse(path.read_text(), files.checked_options({}))
    has_ended, repeats = len(x.take(n + 1)) <= n, name in ("periodic", "algebraic") and n > 1
    assert saved.tuples == expected
    assert saved.status == ("ended" if has_ended else "periodic" if repeats else "truncated")


def test_a_period_past_the_search_is_saved_if_it_is_known(tmp_path, monkeypatch):
    monkeypatch.setattr(prefix, "_SEARCHED", 10)
    found = MCF("cbrt(289), cbrt(17)")
    for x in MCF("sqrt(1000099)"), found.period() and found:
        x.save(tmp_path / "x.csv", 3000)
        assert MCF.load(tmp_path / "x.csv") == x


def test_arrays_end_with_the_error_of_a_truncated_input():
    rows, x = [], 2 * MCF.from_quotients([3, 7, 15, 1, 292], truncated=True)
    with pytest.raises(InputExhausted):
        for array in x.arrays(10):
            rows += array.tolist()
    assert rows == [[6], [3], [1], [1], [7], [2], [146]] and list(x.arrays(0)) == []


def test_saving_keeps_no_tuples(tmp_path, monkeypatch):
    monkeypatch.setattr("mcf_streams.expression.sources.random_streams.RUN", 1024)
    peaks = []
    for n in 25_000, 100_000:
        tracemalloc.start()
        MCF.random(2, 10**6, 1).save(tmp_path / "x.csv", n)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]


@pytest.mark.parametrize("name", ["random", "brun", "periodic", "interrupted", "a late tie"])
@pytest.mark.parametrize("suffix", ["csv", "json"])
@pytest.mark.parametrize("limit", [100, 20_000])
def test_a_saved_file_opens_at_any_size(name, suffix, limit, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", limit)
    x = VALUES[name]()
    x.save(path := tmp_path / f"x.{suffix}", 9000)
    assert path.stat().st_size > limit and MCF.load(path).take(9000) == x.take(9000)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_only_plain_tables_may_pass_the_limit(encoding, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 20_000)
    terms, path = MCF("pi").take(50_000), tmp_path / "pi.txt"
    for row in "{1}\r\n", "{0} {1}\n":
        lines = [row.format(i, *a) for i, a in enumerate(terms)]
        path.write_bytes("".join(["# A001203, é\n", *lines, "\n# the end"]).encode(encoding))
        assert MCF.load(path).take(50_000) == terms
    lines[40_000] = "40000 x\n"
    for text, where in (
        ("".join(lines), "from about line [34].,"),
        (str([1] * 9000), "at its ends$"),
    ):
        path.write_bytes(text.encode(encoding))
        with pytest.raises(ValueError, match=f"too large.*{where}"):
            MCF.load(path)


def test_nodes_chain():
    x, y, z = (MCF(f"cbrt({d}), cbrt({d * d})") for d in (2, 3, 5))
    plus, minus, times = (bilinear_node(symbol, dim=2) for symbol in "+-*")
    chained = drive(times, drive(plus, x, opaque(y.take(900))), drive(minus, z, x.using("brun")))
    assert list(islice(chained, 60)) == ((x + y) * (z - x)).take(60)


def test_one_iterator_on_both_sides_and_a_node_that_has_begun():
    terms = iter([1, 2, 3])
    assert list(drive(bilinear_node("*", dim=1), terms, terms)) == list(MCF("100/49"))
    node = mobius_node([[2, 0], [0, 1]], algorithm="brun", inputs="jacobi-perron")
    assert next(node) == 0
    assert list(drive(node, [1, 2, 3])) == list(MCF("20/7").using("brun"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bilinear_node("+"), "pass dim="),
        (lambda: bilinear_node("/", dim=1), "must be '\\+', '-' or '\\*'"),
        (lambda: bilinear_node([[[0, 1], [1, 0]], [[0, 0], [0, 1]]], dim=2), "leave out dim="),
        (lambda: drive(bilinear_node("+", dim=1), [1]), "2 operands, not 1"),
        (lambda: drive(bilinear_node("+", dim=1), [1], MCF(1, 2)), "operand 1 has dimension 2"),
        (lambda: drive(bilinear_node("+", dim=1), [1], 5), "operand 1 must be an MCF"),
        (lambda: drive(MCF(1), [1]), "expected a node"),
        (lambda: list(drive(bilinear_node("+", dim=1), [1], [])), "tuple 0 is empty"),
        (lambda: list(drive(bilinear_node("+", dim=1), [1], MCF.approximate("3.14"))), "too few"),
        (lambda: MCF("pi").arrays(-1), "at least 0"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(MCFError, match=message):
        call()


def test_a_node_is_driven_only_once():
    plus, fed = bilinear_node("+", dim=1), bilinear_node("+", dim=1)
    first = drive(plus, [2], [3])
    next(fed), fed.send((2,))
    for node in plus, fed:
        with pytest.raises(ValueError, match="works only once"):
            drive(node, [1], [1])
    assert list(first) == [(5,)]
