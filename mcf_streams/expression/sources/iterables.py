"""A user's iterable of tuples, as a stream."""

from abc import abstractmethod
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, filterfalse, islice, repeat
from operator import mul
from typing import Any, Generic, TypeVar
from weakref import WeakValueDictionary

from ...algorithms import JACOBI_PERRON, Algorithm, reader_of
from ...algorithms.reader import UnreadStream
from ...errors import BadType, BadValue, InputExhausted, MCFError, counted, describe
from ...support.cautions import caution
from ...support.locks import Lock
from .checking import Checked, T, as_integers, dimension, following, is_ordered
from .opaque import Opaque

_LARGEST_BATCH = 4096  # small enough to stay in cache between reading and checking
_STARTED, _COMPLETE = object(), object()


@dataclass
class _Batch(Generic[T]):
    start: int
    unread: T  # before it
    wanted: int
    items: list[object]  # `_STARTED`, what has been read, and `_COMPLETE` if nothing has raised


class Iterated(Opaque, Generic[T]):
    """Reads an iterable in batches. A subclass says what its items must be."""

    def __init__(self, iterable: Iterable[object], truncated: bool, noun: str) -> None:
        self.truncated, self._noun = truncated, noun
        self.listed = tuple(iterable) if isinstance(iterable, list | tuple) else None
        self.label = "stream" if self.listed is None else counted(len(self.listed), noun)
        self._iterator = iter(iterable if self.listed is None else self.listed)
        # Multiplying by 1 copies a list, which a generator may reuse, and passes the rest through.
        self._latest: deque[object] = deque(maxlen=1)
        self._items = map(mul, filterfalse(self._latest.append, self._iterator), repeat(1))
        self._batch: _Batch[T] | None = None
        self._lock = Lock()
        self._unread: T  # after `tuples`

    @abstractmethod
    def _following(self, items: list[object], at: int, unread: T) -> Checked[T]: ...

    def _as_given(self) -> tuple[Sequence[object], bool]:
        """Items and `truncated`, from which to make a copy."""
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
            self.fill(len(self.listed) + 1)

    def fill(self, count: int) -> None:
        if len(self.tuples) >= count:
            return
        with self._lock():
            if self._batch:  # we were interrupted
                self._accept(self._batch, None)
            while len(self.tuples) < count and not self.ended and self.fault is None:
                start = len(self.tuples)
                self._read(_Batch(start, self._unread, min(count - start, _LARGEST_BATCH), []))

    def _read(self, batch: _Batch[T]) -> None:
        """One call into C both reads and records how far it came. So wherever Ctrl-C lands, no
        item is lost, and we can tell whether it has killed the user's generator."""
        self._batch = batch
        error = None
        try:
            batch.items.extend(chain([_STARTED], islice(self._items, batch.wanted), [_COMPLETE]))
        except Exception as raised:
            if not batch.items or batch.items[-1] is _COMPLETE:
                raise
            error = self._fault_of_latest(batch.start + len(batch.items) - 1) or raised
        self._accept(batch, error)

    def _fault_of_latest(self, at: int) -> MCFError | None:
        """An item that cannot be multiplied has raised before it reached the batch."""
        try:
            for item in self._latest:
                mul(item, 1)
        except Exception:
            return BadType(
                f"input {self._noun} {at} must be a tuple or list of integers, not {describe(item)}"
            )
        return None

    def _accept(self, batch: _Batch[T], raised: Exception | None) -> None:
        """Safe to repeat."""
        if batch.items and self.fault is None:
            is_complete = batch.items[-1] is _COMPLETE
            items = batch.items[1:-1] if is_complete else batch.items[1:]
            good, self._unread, bad_item = self._following(items, batch.start, batch.unread)
            self.tuples[batch.start :] = good
            count, has_run_out = len(self.tuples), len(items) < batch.wanted
            if bad_item:
                self.fault = bad_item
            elif len(good) < len(items):  # an item has said that it is the end
                self.ended = True
            elif not is_complete:
                self.fault = raised or MCFError(
                    f"the source was interrupted at input {self._noun} {count}, and a generator "
                    "cannot resume. Build the MCF again from a new one"
                )
            elif has_run_out and self.truncated:
                self.fault = InputExhausted(
                    f"a truncated input ran out after {counted(count, self._noun)}: "
                    "supply more of it"
                )
            else:
                self.ended = has_run_out
        self._batch = None


class Quotients(Iterated[UnreadStream]):
    """Digits of an algorithm. The first is read at once, since it may show the dimension."""

    def __init__(
        self,
        iterable: Iterable[object],
        truncated: bool,
        algorithm: Algorithm = JACOBI_PERRON,
        dim: int | None = None,
    ) -> None:
        super().__init__(iterable, truncated, "tuple")
        first = [as_integers(item, 0) for item in islice(self._iterator, 1)]
        if not first:
            raise BadValue("there are no quotients: an MCF needs at least one tuple")
        Opaque.__init__(self, dimension(algorithm, first[0], dim), algorithm)
        self.tuples, self._unread, error = following(
            first, 0, reader_of(algorithm).unread(self.dim)
        )
        if error:
            raise error

    def _following(
        self, items: list[object], at: int, unread: UnreadStream
    ) -> Checked[UnreadStream]:
        return following(items, at, unread)

    def __reduce__(self) -> tuple[object, ...]:
        return Quotients, (*self._as_given(), self.algorithm, self.dim)


S = TypeVar("S", bound=Iterated[Any])
_by_iterator: "WeakValueDictionary[int, Iterated[Any]]" = WeakValueDictionary()


def source_of(kind: type[S], iterable: Iterable[object], truncated: bool, *more: Any) -> S:
    """One source for one iterator: two would each get a part of its items."""
    if not isinstance(iterable, Iterator):
        return kind(iterable, truncated, *more)
    key = id(iterable)  # the source keeps the iterator, and so its id, alive
    source = _by_iterator.get(key) or _by_iterator.setdefault(key, kind(iterable, truncated, *more))
    if type(source) is not kind:
        raise BadValue("this generator already feeds an MCF, of another kind: use that MCF")
    if source.truncated != truncated:
        raise BadValue("this generator already feeds an MCF, with another value of `truncated`")
    return source


def quotients(
    iterable: Iterable[object],
    truncated: bool,
    algorithm: Algorithm = JACOBI_PERRON,
    dim: int | None = None,
) -> Quotients:
    if not isinstance(iterable, Iterator):
        _check_collection(iterable, algorithm)
    stream = source_of(Quotients, iterable, truncated, algorithm, dim)
    if stream.algorithm is not algorithm or dim not in (None, stream.dim):
        raise BadValue(
            f"this generator already feeds an MCF, as digits of {stream.algorithm.name} for "
            f"dimension {stream.dim}: use that MCF"
        )
    return stream


def _check_collection(given: Iterable[object], algorithm: Algorithm) -> None:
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
    if len(given) == 1 and algorithm is JACOBI_PERRON:
        caution(
            f"{describe(given)} is read as one tuple, which ends. If it is a period, as sympy "
            "writes it, call MCF.periodic([], terms[0]). If not, write the tuple in round brackets",
        )
