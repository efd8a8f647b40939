"""Advice for a text that holds a number, where its partial quotients were expected."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from ...errors import BadValue
from ...reals.formula.spellings import advice_on_a_root

_SEARCHED_CHARACTERS = 10_000  # only this many characters at the start of a text are searched

# What may come before a number on its line: a name or prompt such as "pi =", and a sign.
_START = r"^[ \t]*(?:[^\n#=]{0,40}[=:≈]|\[1\])?[ \t\[{\"]*[-+−]?"
# A decimal with at least four places, not all zeros. If it has a decimal comma, it needs eight
# places, and no further comma on its line.
_LONG_DECIMAL = re.compile(
    rf"{_START}(?:[0-9]*\.\s*(?=0*[1-9])[0-9]{{4}}|[0-9]+,[0-9]{{8}}[0-9 ]*$)", re.M
)
# A decimal whose places start on the next line, so that each line alone looks like an integer.
_BROKEN_AT_THE_POINT = re.compile(r"(?:[^0-9\n].*\n|\n)*[0-9]+\.[ \t]*\n[0-9\s]{5,}")
_ADVICE = "If this is a number in decimals, pass its digits to MCF.approximate"


@contextmanager
def advised(text: str) -> Iterator[None]:
    """Add advice to a BadValue in the block, if the text holds a decimal or a polynomial's root.

    A decimal that would be misread as a column of quotients is refused at once.
    """
    start = text[:_SEARCHED_CHARACTERS]
    if _BROKEN_AT_THE_POINT.fullmatch(start):
        raise BadValue(
            f"the first number ends in a point, and no other does. {_ADVICE}. If it is a quotient, "
            "delete the point"
        )
    try:
        yield
    except BadValue as error:
        if root := advice_on_a_root(start):
            error.args = (f"this is a formula, which goes to MCF(...), and {root}",)
        elif _LONG_DECIMAL.search(start):
            error.args = (f"{error}. {_ADVICE}",)
        raise
