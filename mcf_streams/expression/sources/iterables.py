"""A user's iterable of tuples, as a stream."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Generic, TypeVar

from ...algorithms import JACOBI_PERRON, Algorithm, reader_of
from ...algorithms.reader import UnreadStream
from ...errors import BadType, BadValue, InputExhausted, MCFError, counted, describe
from ...kernel.matrices import Quotient
from ...reals.constants.terms import Term
from ...reals.foreign.recognition import is_kind
from .checking import (
    LOOKED_AT,
    WITNESSES,
    Checked,
    T,
    as_integers,
    dimension,
    first_in_the_other_order,
    following,
    in_the_other_order,
    is_ordered,
)
from .item_reader import ItemReader, source_of
from .opaque import Opaque

# Items are read and then checked in batches of up to this many, which stay in the CPU's cache.
_LARGEST_BATCH = 4096


class Iterated(Opaque, Generic[T]):
    """A stream whose tuples come from a user's iterable. A subclass checks the items."""

    def __init__(self, iterable: Iterable[object], truncated: bool, noun: str) -> None:
        self.truncated, self._noun = truncated, noun
        self._reader = ItemReader(iterable, noun)
        self.listed = self._reader.listed
        self.label = "stream" if self.listed is None else counted(len(self.listed), noun)
        # A pair: how many items of the user's iterable have been validated and stored, and what
        # they imply about the unread rest of the stream. Read it before the length of `tuples`:
        # in the other order, we could wait for a later item than we need, if another thread stores.
        self._stored: tuple[int, T]

    @abstractmethod
    def _following(self, items: list[object], at: int, unread: T) -> Checked[T]:
        """Check the items that follow `at` tuples, which have led to this unread part."""

    def as_given(self) -> tuple[Sequence[object], bool]:
        """Return the items and `truncated`, from which to make a copy of this source."""
        if self.listed is not None:
            return self.listed, self.truncated
        if self.ended or isinstance(self.fault, InputExhausted):
            return self.tuples, not self.ended
        raise BadType(
            "an MCF over a live generator cannot be pickled or copied. Use its first tuples: "
            "MCF.from_quotients(x.take(n), truncated=True, algorithm=x.algorithm, dim=x.dim)"
        )

    def fill_if_listed(self) -> None:
        if self.listed is not None:
            self.fill(len(self.listed) + 1, len(self.listed) + 1)

    def fill(self, need: int, hope: int) -> None:
        while not self.ended and self.fault is None:
            stored, have = self._stored[0], len(self.tuples)
            count = min(hope - have, _LARGEST_BATCH)
            if count <= 0 or not self._reader.prepare(stored, need - have, count):
                return
            with self._reader.lock():
                self._store_a_batch()

    def is_blocked(self, position: int) -> bool:
        stored, _ = self._stored
        if self.fault is not None or position < len(self.tuples):
            return super().is_blocked(position)
        return self._reader.waits_for_its_reader(stored)

    def error(self) -> Exception:
        return self._reader.circular(self._stored[0]) if self.fault is None else super().error()

    def _store_a_batch(self) -> None:
        """Check and store the items that have been read.

        `_stored` is updated last, so after Ctrl-C the next call stores the same batch again.
        """
        if self.ended or self.fault is not None:
            return
        start, unread = self._stored
        items, has_ended, fault = self._reader.since(start)
        good, unread, bad_item = self._following(items, start, unread)
        is_last = has_ended or fault is not None or len(good) < len(items)
        if refusal := self._add(start, good, is_last) or bad_item:
            self.fault = refusal
        elif len(good) < len(items):  # an item ended the fraction early, as a numerator of 0 does
            self.ended = True
        elif has_ended and self.truncated:
            count = counted(len(self.tuples), self._noun)
            self.fault = InputExhausted(
                f"a truncated input ran out after {count}: supply more of it"
            )
        else:
            self.ended, self.fault = has_ended, fault
        self._stored = start + len(good), unread

    def _add(self, start: int, good: list[Quotient], is_last: bool) -> MCFError | None:
        """Put checked tuples into `tuples`, from the index `start` on. `is_last` says that no more
        will come. A subclass may hold some back, or return an error that refuses them."""
        self.tuples[start:] = good
        return None


class Quotients(Iterated[UnreadStream]):
    """A stream of a user's digits of an algorithm.

    The first is read at once, since it may show the dimension. If no algorithm is named, they are
    Jacobi–Perron's, unless they fit only Bernstein's order.
    """

    _following = staticmethod(following)

    def __init__(
        self,
        iterable: Iterable[object],
        truncated: bool,
        algorithm: Algorithm | None = None,
        dim: int | None = None,
    ) -> None:
        is_named, algorithm = algorithm is not None, algorithm or JACOBI_PERRON
        super().__init__(iterable, truncated, "tuple")
        self._reader.prepare(0, 1, 1)
        items, _, fault = self._reader.since(0)
        if not items:
            raise fault or BadValue("there are no quotients: an MCF needs at least one tuple")
        first = as_integers(items[0], 0)
        Opaque.__init__(self, dimension(algorithm, first, dim), algorithm)
        self.tuples, unread, error = following([first], 0, reader_of(algorithm).unread(self.dim))
        if error:
            raise error
        self._stored = 1, unread
        # The first tuples, kept to check for Bernstein's order. Empty if no check is needed.
        self._opening = [] if is_named or self.dim == 1 else self.tuples.copy()

    def _add(self, start: int, good: list[Quotient], is_last: bool) -> MCFError | None:
        """Store the tuples, but delay one that fits only Bernstein's order until more are seen."""
        if not (opening := self._opening) or start >= LOOKED_AT:
            return super()._add(start, good, is_last)
        opening[start:] = good
        self.tuples[:] = opening[: (index := first_in_the_other_order(opening))]
        if index is not None and (is_last or len(opening) > index + WITNESSES):
            return in_the_other_order(opening, index)
        return None

    def check_the_order(self) -> None:
        """Read the first tuples, and raise now if they fit only Bernstein's order."""
        if self._opening:
            self.fill(LOOKED_AT, LOOKED_AT)
            if len(self.tuples) < min(len(self._opening), LOOKED_AT) and self.fault:
                raise self.fault

    def closed_form(self, operands: list[list[Term]]) -> list[Term]:
        reader_of(self.algorithm).check_for_a_value()
        return super().closed_form(operands)

    def __reduce__(self) -> tuple[object, ...]:
        return Quotients, (*self.as_given(), self.algorithm, self.dim)


S = TypeVar("S", bound=Iterated[Any])


def stream_of(kind: type[S], iterable: Iterable[object], truncated: bool, *more: object) -> S:
    """Return the one stream over this iterable, and check that it agrees about `truncated`."""
    stream = source_of(kind, iterable, truncated, *more)
    if stream.truncated != truncated:
        raise BadValue("this generator already feeds an MCF, with another value of `truncated`")
    return stream


def quotients(
    iterable: Iterable[object],
    truncated: bool,
    algorithm: Algorithm | None = None,
    dim: int | None = None,
) -> Quotients:
    """Return the stream of a user's digits. A generator that is given twice has one stream."""
    if is_collection := not isinstance(iterable, Iterator):
        _check_collection(iterable, algorithm)
    stream = stream_of(Quotients, iterable, truncated, algorithm, dim)
    if stream.algorithm is not (algorithm or JACOBI_PERRON) or dim not in (None, stream.dim):
        raise BadValue(
            f"this generator already feeds an MCF, as digits of {stream.algorithm.name} for "
            f"dimension {stream.dim}: use that MCF"
        )
    if stream.listed is not None or (is_collection and is_kind(iterable, "numpy", "ndarray")):
        stream.check_the_order()
    return stream


def _check_collection(given: Iterable[object], algorithm: Algorithm | None) -> None:
    """Refuse what only looks like a list of tuples, and say what to call for it."""
    if isinstance(given, str):
        raise BadType(
            f"expected an iterable of tuples, not {describe(given)}. For text, call MCF.parse."
        )
    if not is_ordered(given):
        raise BadType(f"expected an iterable of tuples, not {describe(given)}.")
    if hasattr(given, "columns"):
        raise BadType("iterating a data frame does not give its rows: pass frame.to_numpy()")
    if not (isinstance(given, list) and given and isinstance(given[-1], list)):
        return
    if not isinstance(given[0], Iterable):
        raise BadValue(
            "a list after bare integers may be a period, as sympy writes it: "
            "call MCF.periodic(terms[:-1], terms[-1])"
        )
    if len(given) == 1 and algorithm is None:
        raise BadValue(
            f"{describe(given)} may be one tuple, which ends, or a period, as sympy writes it. For "
            "the first, write the tuple in round brackets. For the second, call "
            "MCF.periodic([], terms[0])"
        )
