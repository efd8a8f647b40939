"""Long tables are read in bulk, with the results and messages of reading line by line."""

import random
from pathlib import Path

import pytest

from mcf_streams import MCFError
from mcf_streams.text import files
from mcf_streams.text.listing import Listing
from mcf_streams.text.saved import reading as reader
from mcf_streams.text.tables import bulk, excerpts, layout, quotients
from mcf_streams.text.tables.cells import Options

DAMAGE = [
    *'\n\n ,;\t-#"[]0x',
    *["", "", "\n\n", "\n#####\n", "\n# note\n", "\n...\n", ",,", ".0", "e3", ",1", " 1", "\n1\n"],
    *['"7"', "9" * 5000, "],\n[", "\n]", "−", "\n#N/A"],
]
OPTIONS = [{}] * 8 + [{"interruptions": True}] * 3
OPTIONS += [{"index": True}, {"index": False}, {"dim": 1}, {"dim": 2}, {"skip": 2}]
OPTIONS += [{"delimiter": ","}, {"truncated": False}]


def saved(suffix, tuples):
    form, dim = files.format_of(Path(f"x.{suffix}")), len(tuples[0])
    return (
        form.head(dim)
        + "".join(form.text_of([tuples], dim))
        + form.foot(Listing(tuples, "ended").summary())
    )


def table(tuples, delimiter, header="", first_index=None):
    rows = tuples if first_index is None else [(i, *a) for i, a in enumerate(tuples, first_index)]
    return header + "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def random_text(rng):
    dim, length = rng.randint(1, 3), rng.randint(8, 30)
    shorter = rng.choice([length, length, rng.randrange(1, length)])
    lengths = [dim if i < shorter else max(dim - 1, 1) for i in range(length)]
    tuples = [tuple(rng.choices([1, 1, 1, 2, 30, 2**60], k=n)) for n in lengths]
    delimiter = rng.choice([" ", " ", ",", ",", ", ", ";", "\t", "  "])
    names = [f"a{i + 1}" for i in range(dim)]
    text = rng.choice(
        [
            saved("csv", tuples),
            saved("json", tuples),
            table(tuples, delimiter),
            table(tuples, delimiter, delimiter.join(rng.sample(names, dim)) + "\n"),
            table(tuples, delimiter, delimiter.join(["n", *names]) + "\n", 0),
            table(tuples, delimiter, rng.choice(["", "# A000001\n"]), rng.choice([0, 1, 9])),
        ]
    )
    for _ in range(rng.choice([0, 1, 1, 2])):
        at = rng.randint(0, len(text))
        text = text[:at] + rng.choice(DAMAGE) + text[at + rng.choice([0, 1, 3]) :]
    return text


def result(text, options):
    try:
        return files.parse(text, Options(**options))
    except MCFError as error:
        return type(error), str(error)


def test_both_ways_agree_on_sound_and_damaged_text(monkeypatch):
    monkeypatch.setattr(layout, "SAMPLE_LINES", 8)
    monkeypatch.setattr(layout, "SAMPLE_ROWS", 3)
    monkeypatch.setattr(excerpts, "_CHUNK_CHARACTERS", 20)
    rng, answers, rows = random.Random(1), [], bulk.rows
    cases = [(random_text(rng), rng.choice(OPTIONS)) for _ in range(1500)]
    monkeypatch.setattr(bulk, "rows", lambda *given: answers.append(rows(*given)) or answers[-1])
    fast = [result(*case) for case in cases]
    monkeypatch.setattr(bulk, "rows", lambda *given: None)
    for case, outcome in zip(cases, fast):
        assert outcome == result(*case), case
    assert sum(answer is not None for answer in answers) > len(cases) // 5


PAIRS = [(i % 7 + 1, i % 2) for i in range(3000)]
TERMS = [(i % 7 + 1,) for i in range(3000)]
RAGGED = [*PAIRS, (10**5000,), *TERMS]


@pytest.mark.parametrize(
    ("text", "tuples"),
    [
        (table(PAIRS, " "), PAIRS),
        (table(PAIRS, ",").replace("\n", "\r\n"), PAIRS),
        (table(PAIRS, ", ", "first, second\n").replace("\n", "\n\n"), PAIRS),
        (table(PAIRS, ",", ",a1,a2\n", 0), PAIRS),
        (table(TERMS, " ", "# A000001\n#####\n", 1) + "\n# the end\n", TERMS),
        (saved("csv", RAGGED), RAGGED),
        (saved("json", RAGGED), RAGGED),
    ],
    ids=range(7),
)
def test_usual_files_are_not_read_cell_by_cell(text, tuples, monkeypatch):
    cells, integer = [], quotients.integer
    monkeypatch.setattr(quotients, "integer", lambda *given: cells.append(given) or integer(*given))
    monkeypatch.setattr(reader, "_json_integer", lambda n, place: cells.append(n) or int(n))
    assert files.parse(text, Options()).tuples == tuples
    assert len(cells) <= 3 * layout.SAMPLE_LINES


@pytest.mark.parametrize("repeats", [1, 400])
def test_rows_can_be_read_with_no_rule_of_an_algorithm(repeats):
    text = "# a comment\na1,a2,a3,a4\n" + "1,,,\n2,-1,0,\n3,0,,\n" * repeats + "# the end\n"
    rows = quotients.read(text, Options(interruptions=True), "", None, is_ours=True)
    assert rows == [(1,), (2, -1, 0), (3, 0)] * repeats
