"""Sources that are streams of tuples. Each is read once, and keeps what it has read."""

import copy
import random
import threading
from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence, Set
from functools import reduce
from itertools import chain, islice, repeat
from operator import iadd, index, mul
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

from flint import arb
from gmpy2 import mpq

from ..errors import (
    BadType,
    BadValue,
    InputExhausted,
    MCFError,
    Pole,
    Unproved,
    brief,
    counted,
    describe,
)
from ..kernel.matrices import END, Quotient, product
from ..limits import current_budget
from ..reals import operations
from ..reals.field import Element, Field
from ..reals.terms import Term
from .base import Evaluation, Expr, Supply, unknowns
from .reading import Reading

_LARGEST_BATCH = 4096  # small enough to stay in cache between reading and checking
_RANDOM_BATCH = 64  # tuples from one seeding; changing it changes every random stream
_COMPLETE = object()


class Stream(Expr):
    """`tuples` only grows. `ended` or `fault` is set once it is complete."""

    listed: tuple[Any, ...] | None = None

    def __init__(self, dim: int) -> None:
        super().__init__(dim)
        self.tuples: list[Quotient] = []
        self.ended = False
        self.fault: Exception | None = None

    def as_stream(self) -> "Stream":
        return self

    @abstractmethod
    def fill(self, count: int) -> None:
        """Try to hold `count` tuples. A fault is recorded, for whoever needs the tuple."""

    def fill_if_listed(self) -> None:
        """Read to the end, if the tuples were given as a list."""
        if self.listed is not None:
            self.fill(len(self.listed) + 1)

    def block(self, start: int, stop: int) -> list[Quotient]:
        """The tuples in that range, where `END` follows the last tuple of an ended stream."""
        self.fill(stop)
        ended = self.ended  # first, because another thread may be adding tuples
        block = self.tuples[start:stop]
        return [*block, END] if ended and start <= len(self.tuples) < stop else block

    def is_blocked(self, position: int) -> bool:
        """Whether a reader at this position needs a tuple that is not to be had."""
        return self.fault is not None and position >= len(self.tuples)

    def error(self) -> Exception:
        """The fault. Ours is copied, since each reader attaches its own proved tuples."""
        assert self.fault is not None
        return copy.copy(self.fault) if isinstance(self.fault, Unproved) else self.fault

    def extend(self, need: int, hope: int) -> None:
        """Hold `need` tuples unless the stream ends first; read ahead as far as `hope`."""
        self.fill(hope)
        if self.fault is not None and len(self.tuples) < need:
            raise self.error()


class Opaque(Stream):
    """A stream of which we know only the tuples that it has given."""

    is_known = False

    def supply(self, head_start: int) -> Supply:
        return Reading(self, head_start)

    def bound(self, operands: list[list[arb]], evaluation: Evaluation) -> list[arb]:
        return evaluation.supplies[self].balls()

    def exact(self, field: Field, operands: list[list[Element]]) -> list[Element]:
        """Unknowns stand for all that follows the last interruption seen so far."""
        self.fill_if_listed()
        tuples = [*self.tuples, END] if self.ended else self.tuples.copy()
        left = len(tuples[-1]) if tuples else self.dim
        if left == self.dim:
            return unknowns(field, self.operation, left)
        # The stream may end there, with its tail at infinity. So the last entry is unknown too.
        tail = unknowns(field, self.operation, left + 1)[:-1] if left else [field.number(1)]
        known = bisect_left(tuples, -left, key=lambda a: -len(a)) + 1
        return [field.combination(row, tail) for row in product(tuples[:known])]

    def closed_form(self, operands: list[list[Term]]) -> list[Term]:
        self.fill_if_listed()
        self.fill(current_budget())
        if self.ended:
            *point, denominator = [row[0] for row in product(self.tuples)]
            if not denominator:
                raise Pole("the value of an input stream is infinite: its last denominator is 0")
            return [operations.number(mpq(c, denominator)) for c in point]
        if self.fault and not isinstance(self.fault, InputExhausted):
            raise self.error()
        return super().closed_form(operands)


def checked(
    items: Sequence[Any], before: Sequence[Quotient]
) -> tuple[list[Quotient], MCFError | None]:
    """The items that validly follow the tuples `before`, and what is wrong with the next one."""
    if before and items:  # the usual cases, at the speed of C
        least, types = int(len(before[0]) == 1), set(map(type, items))
        if types == {int} and min(items) >= least:
            return list(zip(items)), None
        if types == {tuple} and set(map(len, items)) == {len(before[-1])}:
            entries: list[Any] = reduce(iadd, items, [])
            if set(map(type, entries)) == {int} and min(entries) >= least:
                return list(items), None
    good: list[Quotient] = []
    for item in items:
        try:
            at = len(before) + len(good)
            dim, longest = (len((before or good)[0]), len((good or before)[-1])) if at else (0, 0)
            good.append(as_quotient(item, at, dim, longest))
        except MCFError as error:
            return good, error
    return good, None


def as_quotient(item: Any, at: int, dim: int, longest: int) -> Quotient:
    """Tuple `at` of a stream of dimension `dim`, after one of length `longest`."""
    is_ordered = isinstance(item, Iterable) and not isinstance(item, str | bytes | Set | Mapping)
    try:
        a = tuple([int(index(c)) for c in (item if is_ordered else [item])])
    except TypeError:
        raise BadType(f"input tuple {at} must hold integers, not {describe(item)}") from None
    if not a:
        raise BadValue(f"input tuple {at} is empty")
    if at and len(a) > longest:
        raise BadValue(
            f"input tuple {at} has {len(a)} entries after one with {longest}: "
            "tuples may get shorter, never longer"
        )
    if at and min(a) < (dim == 1):
        rule = "positive" if dim == 1 else "non-negative"
        raise BadValue(
            f"input tuple {at} has the {'negative ' * (min(a) < 0)}quotient {brief(min(a))}: "
            f"after the first tuple, quotients must be {rule}"
        )
    return a


class _Batch(NamedTuple):
    start: int
    wanted: int
    items: list[Any]


class Quotients(Opaque):
    """A user's iterable."""

    def __init__(self, iterable: Iterable[Any], truncated: bool) -> None:
        self.tuples, self.ended, self.fault = [], False, None
        self.truncated = truncated
        self.listed = tuple(iterable) if isinstance(iterable, list | tuple) else None
        self.label = "stream" if self.listed is None else counted(len(self.listed), "tuple")
        # Multiplying by 1 copies a list, which a generator may reuse, and passes the rest through.
        self._items = map(mul, iterable if self.listed is None else self.listed, repeat(1))
        self._batch: _Batch | None = None
        self._lock = threading.RLock()
        self.extend(1, 1)
        Expr.__init__(self, len(self.tuples[0]))

    def fill(self, count: int) -> None:
        if len(self.tuples) >= count:
            return
        with self._lock:
            if self._batch:  # we were interrupted
                self._accept(self._batch, None)
            while len(self.tuples) < count and not self.ended and self.fault is None:
                start = len(self.tuples)
                self._read(_Batch(start, min(count - start, _LARGEST_BATCH), []))

    def _read(self, batch: _Batch) -> None:
        """One call into C both reads and records how far it came. So wherever Ctrl-C lands, no
        item is lost, and we can tell whether it has killed the user's generator."""
        self._batch = batch
        error = None
        try:
            batch.items.extend(chain([None], islice(self._items, batch.wanted), [_COMPLETE]))
        except Exception as raised:
            if not batch.items or batch.items[-1] is _COMPLETE:
                raise
            error = raised
            if isinstance(raised, TypeError) and "for *" in str(raised):
                at = batch.start + len(batch.items) - 1
                error = BadType(f"input tuple {at} must be a tuple or list of integers ({raised})")
        self._accept(batch, error)

    def _accept(self, batch: _Batch, error: Exception | None) -> None:
        """Safe to repeat."""
        if batch.items and self.fault is None:
            complete = batch.items[-1] is _COMPLETE
            items = batch.items[1 : len(batch.items) - complete]
            good, bad = checked(items[len(self.tuples) - batch.start :], self.tuples)
            self.tuples += good
            count = len(self.tuples)
            if bad or not complete:
                self.fault = (
                    bad
                    or error
                    or MCFError(
                        f"the source was interrupted at input tuple {count}, and a generator "
                        "cannot resume. Build the MCF again from a new one"
                    )
                )
            elif count == 0:
                self.fault = BadValue("there are no quotients: an MCF needs at least one tuple")
            elif len(items) < batch.wanted and self.truncated:
                self.fault = InputExhausted(
                    f"a truncated input ran out after {counted(count, 'tuple')}: supply more of it"
                )
            else:
                self.ended = len(items) < batch.wanted
        self._batch = None

    def __reduce__(self) -> tuple[Any, ...]:
        if self.listed is not None:
            return Quotients, (self.listed, self.truncated)
        if self.ended or isinstance(self.fault, InputExhausted):
            return Quotients, (self.tuples, not self.ended)
        raise BadType(
            "an MCF over a live generator cannot be pickled or copied. Use its first tuples: "
            "MCF.from_quotients(x.take(n), truncated=True)"
        )


_by_iterator: "WeakValueDictionary[tuple[int, bool], Quotients]" = WeakValueDictionary()


def quotients(iterable: Iterable[Any], truncated: bool) -> Quotients:
    """One stream for one iterator: two would each get a part of its tuples."""
    if not isinstance(iterable, Iterable) or isinstance(iterable, str | bytes | Set | Mapping):
        hint = " For text, call MCF.parse." * isinstance(iterable, str)
        raise BadType(f"expected an iterable of tuples, not {describe(iterable)}.{hint}")
    if hasattr(iterable, "columns"):
        raise BadType("iterating a data frame does not give its rows: pass frame.to_numpy()")
    ends = iterable[:1] + iterable[-1:] if isinstance(iterable, list) else []
    if ends and isinstance(ends[1], list) and not isinstance(ends[0], Iterable):
        raise BadValue(
            "a list after bare integers may be a period, as sympy writes it: "
            "call MCF.periodic(terms[:-1], terms[-1])"
        )
    if not isinstance(iterable, Iterator):
        return Quotients(iterable, truncated)
    if (id(iterable), not truncated) in _by_iterator:
        raise BadValue("this generator already feeds an MCF, with another value of `truncated`")
    key = id(iterable), truncated  # the stream keeps the iterator, and so its id, alive
    return _by_iterator.get(key) or _by_iterator.setdefault(key, Quotients(iterable, truncated))


class Random(Opaque):
    """The paper's model. A batch depends only on the seed and its position, so it can be redone."""

    def __init__(self, dim: int, bound: int, seed: int) -> None:
        super().__init__(dim)
        self.largest, self.seed = bound, seed
        self.label = f"random(dim={dim}, bound={brief(bound)}, seed={brief(seed)})"

    @property
    def operation(self) -> Hashable:
        return self.dim, self.largest, self.seed

    def fill(self, count: int) -> None:
        while (start := len(self.tuples)) < count:
            below = random.Random(f"{self.seed:x} {start}").randrange
            firsts = [1 + below(self.largest) for _ in range(_RANDOM_BATCH)]
            others = [[below(a + 1) for a in firsts] for _ in range(self.dim - 1)]
            self.tuples[start : start + _RANDOM_BATCH] = list(zip(firsts, *others))

    def __reduce__(self) -> tuple[Any, ...]:
        return Random, (self.dim, self.largest, self.seed)
