"""Tables that list convergents beside their quotients."""

import random
from fractions import Fraction
from itertools import permutations

import pytest

from mcf_streams import MCF

from ..cases import outcome

pytestmark = pytest.mark.filterwarnings("error")

TERMS = [2, 1, 1, 1, 4, 1, 1, 1, 4, 1]
ROOT_7 = [(a,) for a in TERMS], "truncated"
PAIRS = MCF("e, pi").take(12)


def value(terms):
    return terms[0] + (1 / value(terms[1:]) if terms[1:] else Fraction(0))


def steps(terms):
    """The rows n, a, p, q."""
    return [(n, a, *value(terms[: n + 1]).as_integer_ratio()) for n, a in enumerate(terms)]


def steps_of_pairs(pairs):
    """The rows n, a, b, p1, p2, q, by evaluating each prefix from its end."""
    rows = []
    for n, pair in enumerate(pairs):
        x, y, z = 1, 0, 0
        for a, b in reversed(pairs[: n + 1]):
            x, y, z = a * x + y, b * x + z, x
        rows.append((n, *pair, x, y, z))
    return rows


def table(rows, header="", gap=","):
    return "".join(f"{line}\n" for line in [header, *[gap.join(map(str, r)) for r in rows]] if line)


def read(text, **options):
    return outcome(MCF.parse(text, **options))


ROWS = steps(TERMS)


@pytest.mark.parametrize("order", list(permutations(range(4))))
@pytest.mark.parametrize("names", [None, ("n", "a_n", "p_n", "q_n"), ("k", "term", "num", "den")])
def test_any_order_of_the_columns(order, names):
    header = ",".join(names[j] for j in order) if names else ""
    assert read(table([[row[j] for j in order] for row in ROWS], header)) == ROOT_7


@pytest.mark.parametrize(
    "text",
    [
        table([row[1:] for row in ROWS]),
        table([row[1:] for row in ROWS], "a p q", " "),
        table(ROWS, "Table 2: the root of 7\n\nn;a(n);h(n);k(n)", ";"),
        table([(n + 1, *rest) for n, *rest in ROWS], "n,a,p,q"),
        table([(n - 1, *rest) for n, *rest in ROWS]),
        table(ROWS, "n,a,p,q\n-2,,0,1\n-1,,1,0"),
        table(ROWS, "n,a,p,q\n-1,-,1,0"),
        table(ROWS, "n,a,p,q\n-1,NaN,1,0"),
        table(ROWS, "-1,0,1,0"),
        table(ROWS, "n,a,p,q\n-2,0,0,1\n-1,0,1,0"),
        table(ROWS, "n a p q\n-2 0 1\n-1 1 0", " "),
        table(ROWS, ",0,1,2"),
        table(ROWS, "n,a1,p1,q1"),
        table(ROWS, "n,a1,p,q\n-1,,1,0"),
        table([(n, a, f"{p}/{q}") for n, a, p, q in ROWS], "n,a,p/q\n-1,,1/0"),
        table([(a, Fraction(p, q)) for _, a, p, q in ROWS]),
        table([(*row, row[2] / row[3], row[2] ** 2 - 7 * row[3] ** 2) for row in ROWS]),
        table([(*row, "a note") for row in ROWS], "n,a,p,q,remark\n-1,,1,0,the start"),
        table(ROWS[1:], "n,a,p,q"),
        table(zip(*ROWS)),
        table(zip("napq", [-1, "", 1, 0], *ROWS)),
    ],
)
def test_other_layouts(text, tmp_path):
    (tmp_path / "x.csv").write_text(text)
    assert read(text) == read(text, dim=1) == outcome(MCF.load(tmp_path / "x.csv")) == ROOT_7


@pytest.mark.parametrize("terms", [[2], [2, 1], [2, 1, 1], [0, 3, 2], [-1, 1, 5], [-4, 2, 2, 9]])
def test_short_tables_and_other_first_terms(terms):
    text = table(steps(terms), "n,a_n,p_n,q_n")
    assert read(text) == read(text, index=True) == ([(a,) for a in terms], "truncated")


def test_a_table_below_one_that_starts_at_its_second_quotient():
    rows, expected = steps([0, *TERMS])[1:], ([(0,), *ROOT_7[0]], "truncated")
    assert read(table(rows, "n,a_n,p_n,q_n")) == expected
    assert read(table([(n, a, f"{p}/{q}") for n, a, p, q in rows])) == expected


def test_a_first_row_that_looks_like_a_seed():
    rows = [(*row, 2 * row[2] ** 2 - row[3] ** 2) for row in steps([0, 1, 2, 2, 2, 2])]
    assert rows[0] == (0, 0, 0, 1, -1)
    assert read(table(rows))[0] == MCF("sqrt(1/2)").take(6)


def test_three_rows_need_no_header():
    assert read(table(ROWS[:3])) == read(table([row[1:] for row in ROWS[:3]]))
    assert read(table(ROWS[:3]))[0] == ROOT_7[0][:3]


@pytest.mark.parametrize("text", ["a,b,c\n1,1,1", "x,y,z\n0,0,1", "n,x,y\n0,0,1"])
def test_one_row_that_matches_by_chance(text):
    assert MCF.parse(text).dim > 1


def test_a_long_table():
    terms = [a for (a,) in MCF("pi").take(700)]
    rows, (p, q, r, s) = [], (1, 0, 0, 1)
    for n, a in enumerate(terms):
        p, q, r, s = a * p + r, a * q + s, p, q
        rows.append((n, a, p, q))
    assert MCF.parse(table(rows, "n,a,p,q")).take(700) == MCF("pi").take(700)


@pytest.mark.parametrize("header", ["", "n,a_n,b_n,A_n,B_n,C_n", "n,a1,a2,p1,p2,q"])
def test_convergents_of_a_vector(header):
    rows = steps_of_pairs(PAIRS)
    seeds = [(-3, "", "", 0, 0, 1), (-2, "", "", 0, 1, 0), (-1, "", "", 1, 0, 0)]
    assert read(table(rows, header)) == read(table(seeds + rows, header)) == (PAIRS, "truncated")


def test_other_layouts_for_a_vector():
    rows = steps_of_pairs(PAIRS)
    for text in [
        table([(q, a, x, b, y) for _, a, b, x, y, q in rows]),
        table([(a, b, Fraction(x, q), Fraction(y, q)) for _, a, b, x, y, q in rows]),
        table(rows, "n,a,b,A1,A2,A3"),
    ]:
        assert read(text) == (PAIRS, "truncated")


def test_the_convergents_show_the_order_of_the_quotients():
    text = table([(n, b, a, y, x, q) for n, a, b, x, y, q in steps_of_pairs(PAIRS)])
    with pytest.raises(ValueError, match=r'columns 3, 2.*"bernstein".*"jacobi-perron"'):
        read(text)
    assert read(text, algorithm="jacobi-perron") == (PAIRS, "truncated")
    assert read(text, algorithm="bernstein")[0] == MCF("pi, e").using("bernstein").take(12)


def damaged(rows, k):
    return [(*row[:-1], row[-1] + (n == k)) for n, row in enumerate(rows)]


@pytest.mark.parametrize(
    "text",
    [
        table([(n, a, q) for n, a, _, q in ROWS], "n,a,q"),
        table([(n, p, q) for n, _, p, q in ROWS], "n,p,q"),
        table([(*now[:2], *last[2:]) for last, now in zip([(0, 0, 1, 0), *ROWS], ROWS)], "n,a,p,q"),
        table([row[1:] for row in ROWS[3:]], "a,p,q"),
        table([row[:-1] for row in steps_of_pairs(PAIRS)], "n,a,b,A,B"),
        table([row[1:] for row in steps_of_pairs(PAIRS)[2:]]),
        table(damaged(steps_of_pairs(PAIRS), 1), "n,a,b,A,B,C"),
        table([row[1:] for row in ROWS[:2]]),
        table(damaged(ROWS, 2), "n,a,p,q"),
        table(damaged(ROWS, 9), "n,a,p,q"),
        table(damaged(ROWS[:3], 1), "n,a_n,p_n,q_n"),
        table([row[:-1] for row in ROWS[:3]], "n,a(n),p(n)"),
        table(damaged(steps_of_pairs(PAIRS), 10), "n,a,b,A,B,C"),
    ],
)
def test_what_is_nearly_such_a_table_is_refused(text):
    with pytest.raises(ValueError, match="head those a1"):
        MCF.parse(text)


def test_the_quotients_of_a_damaged_table_can_be_named():
    assert read(table(damaged(ROWS, 2), "n,a1,p,q")) == ROOT_7
    assert read(table(damaged(steps_of_pairs(PAIRS), 1), "n,a1,a2,A,B,C"))[0] == PAIRS
    with pytest.raises(ValueError, match="look like convergents"):
        read(table([row[1:] for row in damaged(ROWS, 2)], "a,p,q"), dim=1)


def test_tuples_that_are_said_to_be_tuples_stay_so(tmp_path):
    tuples = [row[1:] for row in ROWS]
    MCF.from_quotients(tuples, truncated=True).save(tmp_path / "x.csv", 10)
    assert outcome(MCF.load(tmp_path / "x.csv"))[0] == tuples
    assert read(table(tuples), dim=3)[0] == read(table(tuples, "a1,a2,a3"))[0] == tuples


@pytest.mark.parametrize("m", [2, 3, 4, 6, 12])
def test_expansions_are_not_taken_for_such_tables(m):
    rng = random.Random(m)
    for _ in range(40):
        tuples = MCF(*[f"sqrt({rng.random() * 9})" for _ in range(m)]).take(rng.randint(3, 14))
        assert read(table(tuples, ",".join(f"x{i}" for i in range(m))), index=False)[0] == tuples
