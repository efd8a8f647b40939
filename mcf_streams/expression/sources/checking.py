"""What a user gives as tuples, checked against the algorithm whose digits they are."""

from collections.abc import Iterable, Mapping, Sequence, Set
from operator import index
from typing import Any, TypeAlias, TypeGuard, TypeVar

from ...algorithms import JACOBI_PERRON, Algorithm, reader_of, rule_of
from ...algorithms.coordinate_order import OTHER_ORDER, first_inadmissible
from ...algorithms.reader import UnreadStream
from ...errors import BadType, BadValue, MCFError, checked_int, describe
from ...kernel.matrices import Quotient
from ...kernel.rules import Unread
from ...reals.foreign.recognition import is_kind, is_scalar
from ...support.limits import MAX_DIMENSION

# This many tuples at the start of an input stream are validated one by one. They may have negative
# entries, or show that a coordinate is exactly zero. Later tuples are validated in bulk.
ONE_BY_ONE = 2
# Digits whose algorithm is not named are taken for Bernstein's, and refused, if one of the first
# `_SUSPECTS` breaks the rules of Jacobi–Perron, while all up to `WITNESSES` past it obey his. Other
# digits hardly ever obey them for so long.
_SUSPECTS, WITNESSES = 256, 30
LOOKED_AT = _SUSPECTS + WITNESSES

T = TypeVar("T", bound=Unread)

# The result of checking a user's items: the tuples before the first bad item, the unread part of
# the stream after those, and the error for the bad item, or None.
Checked: TypeAlias = tuple[list[Quotient], T, MCFError | None]


def is_ordered(thing: object) -> TypeGuard[Iterable[object]]:
    """Return whether it is a collection with an order. A number is not, even if it is iterable."""
    # `isinstance(thing, tuple | list)` would be slower, since it builds the union on each call.
    if isinstance(thing, (tuple, list)):
        return True
    if is_scalar(thing) or isinstance(thing, bytes | Set | Mapping):
        return False
    return isinstance(thing, Iterable) or is_kind(thing, "sage", "Vector")


def as_integers(item: object, at: int) -> Quotient:
    """Return input item number `at` as a tuple of ints, or raise. An integer is a tuple of one."""
    try:
        a = tuple(map(index, item if is_ordered(item) else [item]))  # type: ignore[arg-type]
    except TypeError:
        raise BadType(f"input tuple {at} must hold integers, not {describe(item)}") from None
    if not a:
        raise BadValue(f"input tuple {at} is empty")
    return a


def as_quotient(item: object, at: int, unread: UnreadStream) -> Quotient:
    """Return input item number `at` as a tuple, or raise if it cannot come next in the stream."""
    a = as_integers(item, at)
    if fault := unread.fault(a):
        raise BadValue(f"input tuple {at} {fault}")
    return a


def following(items: list[object], at: int, unread: UnreadStream) -> Checked[UnreadStream]:
    """Check the items that follow `at` tuples, which have led to this unread part."""
    good: list[Quotient] = []
    for i, item in enumerate(items):
        if at + i == max(at, ONE_BY_ONE) and (rest := unread.accepted(items[i:] if i else items)):
            return (good + rest if good else rest, unread.past(rest), None)
        try:
            good.append(as_quotient(item, at + i, unread))
        except MCFError as error:
            return (good, unread, error)
        unread = unread.after(good[-1])
    return (good, unread, None)


def first_in_the_other_order(tuples: Sequence[Quotient]) -> int | None:
    """Return the first index inadmissible for Jacobi–Perron, if Bernstein's rules fit; or None.

    With fewer than `WITNESSES` tuples after that index, later ones may still rule Bernstein out.
    """
    misfit = first_inadmissible(tuples[:LOOKED_AT], OTHER_ORDER[JACOBI_PERRON])
    stop = _SUSPECTS if misfit is None else misfit - WITNESSES
    return first_inadmissible(tuples[:stop], JACOBI_PERRON) if stop > 0 else None


def in_the_other_order(tuples: Sequence[Quotient], index: int) -> BadValue:
    """Return the error for digits that the tuple at this index shows to be in Bernstein's order."""
    return BadValue(
        f"input tuple {index}, {describe(tuples[index])}, cannot come from dividing by the last "
        "remainder, and the digits fit dividing by the first. If that is meant, give them with "
        'algorithm="bernstein". To read them in our order all the same, which gives another value, '
        'give them with algorithm="jacobi-perron"'
    )


def dimension(algorithm: Algorithm, first: object, given: int | None) -> int:
    """Return the checked dimension of a stream: `given`, or else what its first item shows."""
    digit = as_integers(first, 0)
    dim = (
        reader_of(algorithm).dimension_of(digit) if given is None else checked_int("dim", given, 1)
    )
    if dim is None:
        raise BadValue(
            f"input tuple 0, {describe(digit)}, does not show the dimension in {algorithm.name}: "
            "pass dim="
        )
    if dim > MAX_DIMENSION:
        raise BadValue(f"the dimension must be between 1 and {MAX_DIMENSION}, not {dim}")
    rule_of(algorithm).check_dimension(dim)
    return dim


def checked(items: list[Any]) -> tuple[list[Quotient], MCFError | None]:
    """Return a table's rows as Jacobi–Perron tuples up to the first bad one, and its error."""
    try:
        unread = reader_of(JACOBI_PERRON).unread(dimension(JACOBI_PERRON, items[0], None))
    except MCFError as error:
        return [], error
    good, _, fault = following(items, 0, unread)
    return good, fault
