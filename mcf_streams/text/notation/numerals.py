"""A text that holds a number, where its partial quotients were expected."""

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
# One decimal, below any titles and comments, and after any name such as "pi =".
_ONE_DECIMAL = re.compile(
    r"(?:(?:#.*|[^\W\d](?:(?![0-9]\.[0-9]).)*|[ \t]*)\n)*(?:[^\n=]{1,40}=)?[ \t]*"
    r"(?P<whole>[-+−]?[0-9]*\.)(?P<places>[0-9\s\\:()]+)(?P<exponent>[eE][-+]?[0-9]+|\.\.\.|…)?"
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
    """Return the error for a text, with advice if that holds a decimal or a polynomial's root."""
    start = text[:_SEARCHED_CHARACTERS]
    if root := advice_on_a_root(start):
        return BadValue(f"this is a formula, which goes to MCF(...), and {root}")
    if not (parts := _ONE_DECIMAL.fullmatch(text.rstrip())):
        return BadValue(f"{error}. {_ADVICE}") if _LONG_DECIMAL.search(start) else error
    blocks = parts["places"].replace("\\", " ").split()
    if not _are_only_places(blocks):
        return BadValue(
            f"{error}. {_ADVICE}. But its blocks of digits differ, as if a line ended in a "
            "counter: delete any counters, and join the blocks"
        )
    decimal = OneDecimal(f"{error}. {_ADVICE}")
    decimal.numeral = parts["whole"] + "".join(blocks) + (parts["exponent"] or "")
    return decimal


def _are_only_places(blocks: list[str]) -> bool:
    """Return whether the blocks of digits after a decimal point surely hold no count of them.

    All must be equally long, except that the first and the last may be shorter.
    """
    if not (blocks and all(map(str.isdigit, blocks))):
        return False
    *others, last = blocks
    if not others:
        return True
    is_even = len({*map(len, others[1:])}) <= 1 and len(others[0]) >= 3
    is_a_count = last.lstrip("0") == str(sum(map(len, others)))
    return is_even and not is_a_count and len(others[-1]) == max(map(len, others))
