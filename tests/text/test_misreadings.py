"""No text is read as another number. It gives the right value, or an error whose advice does."""

import io
import json
import random
import re
from fractions import Fraction
from pathlib import Path

import pytest

from mcf_streams import MCF, MCFError
from mcf_streams.text.tables import convergents

from .cases import outcome

pytestmark = pytest.mark.filterwarnings("error")

SAMPLES = Path(__file__).parents[1] / "samples"
PI, PAIRS = MCF("pi").take(30), MCF("e, pi").take(30)


@pytest.fixture
def load(tmp_path):
    def load(text, name="x.csv", **options):
        (tmp_path / name).write_bytes(text.encode())
        return outcome(MCF.load(tmp_path / name, **options), 100)[0]

    return load


def table(rows, header="", gap=","):
    return header + "\n" * bool(header) + "".join(gap.join(map(str, row)) + "\n" for row in rows)


def in_lines(tuples, width):
    return [[a for (a,) in tuples[i : i + width]] for i in range(0, len(tuples), width)]


def numbered(rows, first=0):
    return [(i, *row) for i, row in enumerate(rows, first)]


def expansion(rng, m, n):
    """The first n tuples of a random rational vector, by the algorithm's definition."""
    x, tuples = [Fraction(rng.getrandbits(400), 2 ** rng.randint(397, 401)) for _ in range(m)], []
    while len(tuples) < n:
        tuples.append(tuple(int(c) for c in x))
        *others, last = [c % 1 for c in x]
        x = [c / last for c in (1, *others)]
    return tuples


def with_convergents(tuples):
    """The rows a1, …, am, p1, …, pm, q."""
    m = len(tuples[0])
    earlier, rows = [[int(i == j) for j in range(m + 1)] for i in range(m + 1)], []
    for a in tuples:
        following = [sum(c * v[i] for c, v in zip((*a, 1), earlier)) for i in range(m + 1)]
        earlier = [following, *earlier[:-1]]
        rows.append((*a, *following))
    return rows


def documented_layouts(tuples):
    """Yield each text that holds these tuples, with the options that the manual asks for."""
    m = len(tuples[0])
    names = [f"a{i + 1}" for i in range(m)]
    for gap in ",", ";", "\t", " ", " | ":
        yield table(tuples, gap=gap), {}
    yield "A title\n\n# a comment\n" + table(tuples, ",".join(f"x{i}" for i in range(m))), {}
    yield table([[f'"{n}.0"' for n in a] for a in tuples], ",".join(names)), {}
    yield table([("a, note", *a[::-1]) for a in tuples], ";".join(["note", *names[::-1]]), ";"), {}
    yield table(numbered(tuples), ",".join(["n", *names])), {}
    yield table(numbered(tuples), "," + ",".join(map(str, range(m)))), {}
    yield table(numbered(tuples, 1)), {"index": True}
    yield table(numbered(with_convergents(tuples))), {}
    yield "".join(f"{a}\n" for a in tuples), {}
    yield str([[*row, ...] for row in zip(*tuples)]).replace("Ellipsis", "..."), {}
    yield json.dumps(tuples), {"dim": m}
    yield str(tuples), {"dim": m}
    if m > 1:
        yield table(zip(*tuples), gap=" "), {"dim": m}
    else:
        terms = [a for (a,) in tuples]
        yield "# A000001\n" + table(numbered(tuples), gap=" "), {}
        yield table(in_lines(tuples, 5), gap=" "), {"dim": 1}
        yield table([(*row, 1.5) for row in numbered(tuples)], "n,a_n,mean"), {}
        yield f"%S A000001 {','.join(map(str, terms))}", {}
        yield f"Out[1]= {{{str(terms)[1:-1]}}}", {}
        yield f"%1 = {terms}", {"truncated": True}


def doubtful_layouts(tuples, rng):
    """Yield texts that hold these tuples, and that could be taken for others."""
    m, rows = len(tuples[0]), with_convergents(tuples)
    yield json.dumps(tuples)
    yield table(tuples, ",".join(map(str, range(m))))
    yield table(zip(*tuples))
    if m == 1:
        yield from (table(in_lines(tuples, width), gap=" ") for width in (3, 4, 5, 6, 10))
        yield table(numbered(tuples, 5), "# A000001", " ")
    else:
        yield table([a[::-1] for a in tuples], ",".join("abcde"[:m][::-1]))
        yield table([a[::-1] for a in tuples])
        yield table([(*row[:m][::-1], *row[m:]) for row in rows])
    at, order = rng.randrange(len(rows)), rng.sample(range(2 * m + 1), 2 * m + 1)
    damaged = [(*row[:-1], row[-1] + (n == at)) for n, row in enumerate(rows)]
    rounded = [(*row[:m], *[round(c, -2) if c > 999 else c for c in row[m:]]) for row in rows]
    for spoilt in damaged, rounded, rows[3:]:
        yield table(spoilt)
        yield table([[row[j] for j in order] for row in spoilt])


@pytest.mark.parametrize("m", [1, 2, 3, 5])
def test_no_true_expansion_is_refused(m, load):
    rng = random.Random(m)
    for _ in range(20):
        tuples = expansion(rng, m, rng.randint(12, 30))
        for text, options in documented_layouts(tuples):
            is_like_pandas = tuples[0] == tuple(range(m))
            assert load(text, **options, **{"skip": 0} if is_like_pandas else {}) == tuples, text


@pytest.mark.parametrize("m", [1, 2, 3, 5])
def test_no_doubtful_layout_is_misread(m, load):
    rng, refused = random.Random(m), 0
    for _ in range(30):
        tuples = expansion(rng, m, rng.randint(12, 30))
        for text in doubtful_layouts(tuples, rng):
            try:
                assert load(text) == tuples, text
            except MCFError:
                refused += 1
    assert refused > 250


@pytest.mark.parametrize(
    ("text", "advice", "options", "expected"),
    [
        (table(PAIRS, "0,1"), "pandas.*skip=1", {"skip": 1}, PAIRS),
        (table(PI, "0"), "pandas.*skip=1", {"skip": 1}, PI),
        (table(PI, "0"), "or skip=0", {"skip": 0}, [(0,), *PI]),
        (table(in_lines(PI, 5)), r"line 2.*\(1, 1, 1, 2, 1\).*dim=1", {"dim": 1}, PI),
        (table(in_lines(PI[:28], 5)), "fills the lines, pass dim=1", {"dim": 1}, PI[:28]),
        (
            "3 7 15\n9 1 2\n4 1 1",
            "dim=1",
            {"dim": 1},
            [(n,) for n in (3, 7, 15, 9, 1, 2, 4, 1, 1)],
        ),
        (table(zip(*PAIRS[:6])), "a coordinate, pass dim=2", {"dim": 2}, PAIRS[:6]),
        ("2,3,1\n9,0,1", "a coordinate, pass dim=2", {"dim": 2}, [(2, 9), (3, 0), (1, 1)]),
        (json.dumps(PAIRS[:10]), "dim=2 for tuples", {"dim": 2}, PAIRS[:10]),
        (json.dumps(PAIRS[:10], indent=1), "dim=2 for tuples", {"dim": 2}, PAIRS[:10]),
        (json.dumps(PI), "dim=1 for tuples", {"dim": 1}, PI),
        (json.dumps(list(zip(*PAIRS))), "dim=2 for coordinates", {"dim": 2}, PAIRS),
        (
            "1,1\n2,3\n3,3",
            "index=False",
            {"index": False, "algorithm": "bernstein"},
            [(1, 1), (2, 3), (3, 3)],
        ),
        (
            "5,1\n2,3\n1,0",
            'algorithm="jacobi-perron"',
            {"algorithm": "jacobi-perron"},
            [(5, 1), (2, 3), (1, 0)],
        ),
        (
            table((2**n, 1) for n in range(20)),
            "pass dim=2",
            {"dim": 2},
            [(2**n, 1) for n in range(20)],
        ),
        (table(numbered(PI, 5), "# A001203", " "), "starts at 5.*index=True", {"index": True}, PI),
    ],
    ids=range(16),
)
def test_the_advice_gives_the_right_tuples(text, advice, options, expected, load):
    with pytest.raises(ValueError, match=advice):
        load(text)
    assert load(text, **options) == expected


def test_what_pandas_writes(load):
    pandas = pytest.importorskip("pandas")
    for tuples in PI, PAIRS:
        assert load(pandas.DataFrame(tuples).to_csv()) == tuples
        pandas.DataFrame(tuples).to_csv(file := io.StringIO(), index=False)
        with pytest.raises(ValueError, match="pandas"):
            load(file.getvalue(), dim=len(tuples[0]))
    assert load("0\n3\n7\n", "x.txt") == [(0,), (3,), (7,)]


@pytest.mark.parametrize("value", ["e, pi", "cbrt(2), cbrt(4)", "pi"])
def test_dumped_tuples_are_not_parsed_as_coordinates(value):
    x = MCF(value)
    with pytest.raises(ValueError, match=f"dim={x.dim} for tuples"):
        MCF.parse(json.dumps(x.take(10)))
    assert outcome(MCF.parse(json.dumps(x.take(10)), dim=x.dim)) == (x.take(10), "truncated")


def test_notation_need_not_be_admissible_and_a_display_is_never_in_doubt():
    assert MCF.parse("[[-3, (1, 0)*], [0, (1, 0)*]]").take(3) == [(-3, 0), (1, 1), (0, 0)]
    for x in MCF(1, 2, 3), MCF("7/2, 5/2, 3/2"):
        assert MCF.parse(repr(x)) == x


def test_bernsteins_digits_need_their_name_under_any_header(load):
    x = MCF("e, pi").using("bernstein")
    for header, options in ("", {}), ("a1,a2", {}), ("", {"dim": 2}):
        text = table(x.take(30), header)
        with pytest.raises(ValueError, match='algorithm="bernstein"'):
            load(text, **options)
        assert MCF.parse(text, algorithm="bernstein").n(5) == x.n(5)
        assert load(text, algorithm="jacobi-perron") == x.take(30)


@pytest.mark.parametrize("header", ["n,a_n,mean", "k,a(k),running mean", "n,a,Khinchin"])
@pytest.mark.parametrize("mean", ["2.6854", "1.0", "large"])
def test_a_column_named_a_holds_the_quotients(header, mean, load):
    assert load(table([(*row, mean) for row in numbered(PI)], header)) == PI
    assert load(table([(*row, mean) for row in PAIRS], "a_n,b_n,mean")) == PAIRS


def test_another_header_is_told_how_to_name_the_column(load):
    rows = [(*row, 2.6854) for row in numbered(PI)]
    with pytest.raises(ValueError, match="head those a1"):
        load(table(rows, "n,term,mean"))
    assert load(table(rows, "n,a1,mean")) == PI
    assert load(table(PAIRS, "a table", " ")) == PAIRS


@pytest.mark.parametrize("text", ["{-2,-1,-3,-4}", "-2\n-1\n-3\n-4"])
def test_mathematicas_negative_numbers(text):
    with pytest.raises(ValueError, match=r"Mathematica.*drop the signs, and negate"):
        MCF.parse(text)
    assert -MCF.parse(text.replace("-", ""), truncated=False) == Fraction(-47, 17)


def test_named_columns_are_never_taken_for_steps():
    with pytest.raises(ValueError, match="3 quotients, and the dimension is 2"):
        MCF.parse("a1,a2,a3\n2,3,1\n9,0,1", dim=2)


def test_a_list_has_no_index():
    with pytest.raises(ValueError, match="leave out index=True"):
        MCF.parse("[0, 3, 1, 7]", index=True)
    assert MCF.parse("[1, 2]\n[3; 7]", skip=1) == Fraction(22, 7)


ROOTS = MCF("cbrt(2), cbrt(4)")


@pytest.mark.parametrize(
    "edit",
    [
        lambda text: text.replace('"period": 2', '"period": 2.0'),
        lambda text: re.sub(r"(\d)\b", r"\1.0", text),
        lambda text: text.replace('"version": 1', '"version": "1"'),
        lambda text: f"```json\n{text}```\n",
        lambda text: f"// from {{my}} notebook\n{text}# the end\n",
        lambda text: json.dumps(json.loads(text), indent=2, sort_keys=True),
    ],
)
def test_saved_json_that_was_handled(edit):
    assert MCF.parse(edit((SAMPLES / "v1_periodic.json").read_text())) == ROOTS


@pytest.mark.parametrize("suffix", ["json", "csv"])
@pytest.mark.parametrize(
    ("pattern", "wrong", "message"),
    [
        ("periodic", "perodic", "\"status\" is 'perodic': make it one of ended, periodic"),
        (r"(version\W+)1", r"\g<1>1.5", '"version" holds'),
        (r"(version\W+)1", r"\g<1>0", '"version" is missing, or not 1 or 2'),
        (r"(\bperiod\W+)2", r"\g<1>2.5", '"period" holds'),
        (r"(dim\W+)2", r"\g<1>3", '"dim"'),
    ],
)
def test_a_wrong_field_is_named(suffix, pattern, wrong, message):
    with pytest.raises(ValueError, match=message):
        MCF.parse(re.sub(pattern, wrong, (SAMPLES / f"v1_periodic.{suffix}").read_text()))


def test_two_saved_expansions_are_not_taken_for_one():
    with pytest.raises(ValueError, match="several"):
        MCF.parse((SAMPLES / "v1_periodic.json").read_text() * 2)


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("*.csv")), ids=lambda path: path.name)
@pytest.mark.parametrize(("gap", "quote"), [(",", ""), (";", '"'), ("\t", "")])
def test_our_csv_is_read_by_its_header_after_a_spreadsheet(sample, gap, quote, monkeypatch, load):
    monkeypatch.setattr(convergents, "find", None)
    rows = [(*line.split(","), "", "", "")[:4] for line in sample.read_text().splitlines()]
    text = table([[quote + cell + quote for cell in row] for row in rows], gap=gap)
    expected = outcome(MCF.load(sample.with_suffix(".json")), 100)[0]
    assert load("\ufeff" + text.replace("\n", "\r\n")) == expected
