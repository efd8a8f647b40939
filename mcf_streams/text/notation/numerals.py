"""Recognizes a decimal number in a text that should hold partial quotients, and gives advice."""

import re

from ...errors import BadValue
from ...reals.formula.spellings import advice_on_a_root

_SEARCHED_CHARACTERS = 10_000  # only this many characters at the start of a text are searched
# A decimal with at least four places, not all zeros, that is the first number on its line. If it
# has a decimal comma, it needs eight places, and no further comma on its line.
_LONG_DECIMAL = re.compile(
    r"^(?:[^\n#=]{0,40}[=:≈]| *\[1\])?[ \t\[{\"]*[-+−]?"
    r"(?:[0-9]*\.\s*(?=0*[1-9])[0-9]{4}|[0-9]+,[0-9]{8}[0-9 ]*$)",
    re.M,
)
# A decimal whose places start on the next line, so that each line alone looks like an integer.
_BROKEN_AT_THE_POINT = re.compile(r"(?:[^0-9\n].*\n|\n)*[0-9]+\.[ \t]*\n[0-9\s]{5,}")
# One decimal, below any titles and comments, and after any name such as "pi =". If it has several
# blocks of places, the first has at least three.
_ONE_DECIMAL = re.compile(
    r"(?:(?:#.*|[^\W\d](?:(?![0-9]\.[0-9]).)*|[ \t]*)\n)*(?:[^\n=]{1,40}=)?[ \t]*"
    r"([-+−]?[0-9]*\.(?:[0-9]+|\s*[0-9]{3}[0-9\s\\:()]+)(?:[eE][-+]?[0-9]+|\.\.\.|…)?)"
)
_ADVICE = "If this is a number in decimals, pass its digits to MCF.approximate"


class OneDecimal(BadValue):
    """The error for a text that holds no quotients, but just the decimal `numeral`."""

    numeral = ""


def check_for_a_broken_decimal(text: str) -> None:
    """Raise BadValue for a decimal that would be misread as a column of quotients."""
    if _BROKEN_AT_THE_POINT.fullmatch(text[:_SEARCHED_CHARACTERS]):
        raise BadValue("the first number ends in a point, and no other does: delete the point")


def with_advice(error: BadValue, text: str) -> BadValue:
    """Return `error`, or one with advice if the text holds a decimal or a polynomial's root."""
    start = text[:_SEARCHED_CHARACTERS]
    if root := advice_on_a_root(start):
        return BadValue(f"this is a formula, which goes to MCF(...), and {root}")
    if not (parts := _ONE_DECIMAL.fullmatch(text.rstrip())):
        return BadValue(f"{error}. {_ADVICE}") if _LONG_DECIMAL.search(start) else error
    numeral = parts[1].replace("\\", "")
    # Blocks of digits are equally long, but for the first and last. If not, one is a digit count.
    blocks = numeral.partition(".")[2].split()[:-1]
    is_even = {*map(len, blocks[1:])} <= {max(map(len, blocks), default=0)}
    if re.search("[:(]", numeral) or not is_even:
        return BadValue(
            f"the lines seem to carry counters: delete those, and join the lines. {_ADVICE}"
        )
    decimal = OneDecimal(f"{error}. {_ADVICE}")
    decimal.numeral = numeral
    return decimal
