"""The internal format of the OEIS, in which the lines %S, %T and %U hold the terms."""

import re

from ...errors import BadValue, describe
from ..listing import Listing
from .bulk import any_integer

_TERMS = re.compile(r"^[ \t]*%([S-X])[ \t]+(?:A[0-9]{6}\b)?(.*)", re.M)
_ROW_OF_A_TABLE = re.compile(r"^[^\w%#\n]*[0-9]", re.M)
# An OEIS entry lists its terms on lines tagged %S, %T and %U. An old entry with a negative term has
# absolute values there, and the signed terms on %V, %W and %X.
_UNSIGNED, _SIGNED = "STU", "VWX"


def is_entry(text: str) -> bool:
    """Return whether a text is an OEIS entry in the internal format, and not a table."""
    return "%S" in text and not _ROW_OF_A_TABLE.search(text) and bool(_TERMS.search(text))


def parse(text: str) -> Listing:
    """Return the terms of an OEIS entry as a truncated expansion of dimension 1."""
    lines = _TERMS.findall(text)
    wanted = _SIGNED if any(tag in _SIGNED for tag, _ in lines) else _UNSIGNED
    tags = [tag for tag, _ in lines if tag in wanted]
    if not wanted.startswith("".join(tags)):
        raise BadValue(
            f"expected the lines %{', %'.join(wanted)} of one OEIS entry, in that order, "
            f"not {describe('%' + ', %'.join(tags))}"
        )
    rows = [terms.strip().removesuffix(",") for tag, terms in lines if tag in wanted]
    cells = [cell.strip() for row in rows for cell in row.split(",")]
    for i, cell in enumerate(cells):
        if not re.fullmatch("-?[0-9]+", cell):
            raise BadValue(f"term {i} of the OEIS entry is {describe(cell)}, which is no integer")
    return Listing([(any_integer(cell),) for cell in cells], "truncated")
