"""The quick check of input tuples."""

from . import extension
from .matrices import Quotient


def plain_tuples(items: list[object], length: int | None, least: int) -> list[Quotient] | None:
    """Return the items as tuples, if they are plainly tuples or lists of ints, or bare ints.

    Each must have that length, or any but 0 if it is None, and no entry below `least`. None
    only means that they must be checked one by one, as they always are without the module.
    """
    return extension.loops.plain_tuples(items, length or 0, least) if extension.IN_USE else None
