"""S-adic words and their fractals."""

from collections import Counter
from itertools import islice

import pytest
from matplotlib.figure import Figure

from mcf_streams import MCF, Algorithm, MCFError, plots
from mcf_streams.experiments import s_adic_word

from ..algorithms import plain


@pytest.mark.parametrize("name", [*plain.NAMES, "tamura-yasutomi", Algorithm("own", plain.brun)])
@pytest.mark.parametrize("text", ["1/cbrt(2), 1/cbrt(4)", "5/7, 13/29"])
def test_the_counts_are_a_column_of_the_matrix(name, text):
    x = MCF(text if name != "tamura-yasutomi" else "cbrt(2), cbrt(4)").using(name)
    for n in range(len(x.take(9))):
        matrix = x.matrix(n)
        for letter in range(1, matrix.cols + 1):
            counts = Counter(s_adic_word(x, n, letter))
            assert [counts[i] for i in (1, 2, 3)] == list(matrix[:, letter - 1])


@pytest.mark.parametrize(
    ("name", "digit", "images"),
    [
        ("brun", (2, 3, 1), "1 2 31"),
        ("selmer", (3, 2, 1), "1 2 31"),
        ("poincare", (3, 2, 1), "1 21 321"),
        ("arp", (2,), "12 2 32"),
        ("arp", (2, 3, 1), "1 231 31"),
        ("reverse", (1,), "1 21 31"),
        ("reverse", (4,), "23 31 12"),
        ("cassaigne", (1,), "1 13 2"),
        ("cassaigne", (2,), "2 13 3"),
        ("jacobi-perron", (2, 1), "1123 1 2"),
    ],
)
def test_the_order_of_the_letters(name, digit, images):
    x = MCF.periodic([], [digit], algorithm=name, dim=2)
    assert ["".join(map(str, s_adic_word(x, 1, j))) for j in (1, 2, 3)] == images.split()


def test_a_word_is_lazy():
    assert list(islice(s_adic_word(MCF("10^100 + 1/pi, e"), 3000), 5)) == [1] * 5


def test_the_tribonacci_fractal_is_bounded_and_has_three_parts():
    x = MCF.periodic([], [1, 2, 3], algorithm="arp", dim=2)
    parts = [
        part.get_offsets()
        for part in plots.rauzy_fractal(x, 15, ax=Figure().subplots()).collections
    ]
    assert list(map(len, parts)) == list(x.matrix(15)[:, 0]) and all(
        abs(p).max() < 2 for p in parts
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: s_adic_word(MCF("-e, pi"), 3), "negative matrix"),
        (lambda: s_adic_word(MCF("pi").using("hirzebruch-jung"), 3), "negative matrix"),
        (lambda: s_adic_word(MCF("e, pi"), 3, 4), "letter must be at most 3"),
        (lambda: s_adic_word(MCF("1/2, 1/3"), 9), "ends after 3"),
        (lambda: plots.rauzy_fractal(MCF("pi"), 3), "dimension 2"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(MCFError, match=message):
        call()
