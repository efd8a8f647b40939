"""Tables with columns of notes, which may hold any text."""

import csv
import io
import random

import pytest

from mcf_streams import MCF, MCFError

from ..cases import outcome

PIECES = [
    *"#%,;|\t\"'()[]{}$-… x7\n\n",
    *["//", "\r\n", "\r", '""', "...", " ...", " # ", "# ", "#2", "% big", "#N/A", "#####", "5,"],
    *["1.5", "a1", r"\overline{2}", "%S 1,2", "# A001203", "# mcf_streams version=9", "é"],
]


def terms(text, **options):
    tuples, status = outcome(MCF.parse(text, **options))
    assert status == "truncated"
    return [a for (a,) in tuples]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('a1,note\n3,"first\n5,second"\n7,z', [3, 7]),
        ('note,a1\nx,3\n"% big",7\ny,15', [3, 7, 15]),
        ("note,a1\nx,3\n#2,7\ny,15", [3, 7, 15]),
        ("note,a1\n// x,3\nsee # 2,7\n# y,15 # a remark, too", [3, 7, 15]),
        ("a1,note\n3,a;b\n7,c|d\te", [3, 7]),
        ('a1,note\n3,5" disk\n7,"big" one\n15,8" disk', [3, 7, 15]),
        ('"% done",a1\n50,3\n60,7', [3, 7]),
        ('note a1\n"x\ny 5" 3\n#2 7', [3, 7]),
        ('"A title in\n3\nlines"\n3\n7', [3, 7]),
        ('"first\nquotient"\n3\n7', [3, 7]),
        ('a1,note\n3,"' + "x,\n" * 100_000 + '"\n7,y', [3, 7]),
        ("note,a1\nx,3\ntotal,7", [3, 7]),
        # Comments are still comments.
        ("a1,note\n3,x\n#5,out\n7,y", [3, 7]),
        ('note,a1\n# a "remark\nx,3\n# one, "two\n"# saved, again",\n#####\ny,7', [3, 7]),
        ("note,a1\nx,3\n# checked on May 3, 2024\ny,7", [3, 7]),
        ('3 # he said, "this\n7 # and that"', [3, 7]),
        ('"A stray quote\n3\n7', [3, 7]),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_note_is_neither_a_row_nor_a_comment(text, expected):
    assert terms(text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('a1,note\n3,x\n7,"open\n15,y', "line 3: a quoted cell is not closed"),
        ('a1,note\n3,"open\n7,"y"\n', "line 2: a quoted cell is not closed"),
        ('a1,note\n3,"a\n\nb"\n7.5,y', "line 5.*not an integer"),
        ("note,a1\nx,3\n#2,\ny,15", "line 3: a cell is empty"),
        ("note,a1\nx,3\n# two,NaN\ny,15", "line 3.*not an integer"),
        ("note,a1\nx,3\n...\ny,15", "line 3: the dots"),
        ('3\n"7\n500"\n', "line 2.*not an integer"),
        ("note,a1\nx,3\ny,7\nTotal,10", "line 4.*totals"),
        ("a1,a2\n3,\n7,", "line 2: the column 'a2' is empty"),
    ],
)
def test_damage_among_notes_is_refused(text, message):
    with pytest.raises(MCFError, match=message):
        MCF.parse(text)


def test_what_the_csv_module_writes_is_read_back():
    rng = random.Random(1)
    for _ in range(1500):
        dim, length = rng.randint(1, 3), rng.randint(1, 6)
        tuples = [tuple(rng.randint(1, 999) for _ in range(dim)) for _ in range(length)]
        names = [f"a{i + 1}" for i in range(dim)]
        notes = rng.sample(["note", "source, page", "two\nlines"], rng.randint(1, 3))
        file = io.StringIO()
        writer = csv.DictWriter(
            file,
            rng.sample(names + notes, dim + len(notes)),
            delimiter=rng.choice(",;\t|"),
            quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC]),
        )
        writer.writeheader()
        for a in tuples:
            texts = {name: "".join(rng.choices(PIECES, k=rng.randint(0, 4))) for name in notes}
            writer.writerow(dict(zip(names, a)) | texts)
        x = MCF.parse(file.getvalue(), algorithm="jacobi-perron")
        assert outcome(x) == (tuples, "truncated"), file.getvalue()
