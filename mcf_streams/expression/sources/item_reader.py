"""Reads a user's iterable for a source, so that no item is lost and no end is made up.

A generator that has raised, or that Ctrl-C has landed in, looks from then on as if it had ended.
So every source that reads an iterable does it through an `ItemReader`, which can tell them apart.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, filterfalse, islice, repeat
from operator import mul
from typing import Any, NamedTuple, TypeVar
from weakref import ref

from ...errors import BadValue, MCFError
from ...support.locks import Lock
from ...support.retrying import unless_it_fails
from ...support.weak_values import WeakValues
from ..base import Expr

_STARTED, _FINISHED = object(), object()


class Batch(NamedTuple):
    """Consecutive items of an iterable, and what is known to follow them."""

    items: list[object]
    has_ended: bool = False  # whether the iterable has no more items after this batch
    fault: Exception | None = None  # the error that keeps more items from being read, if any


@dataclass
class _Attempt:
    """The record of an attempt to read `count` items, of which the first has the index `start`."""

    start: int
    count: int
    # The items read from the user's iterable, between the markers `_STARTED` and `_FINISHED`. The
    # last marker is missing if an exception has stopped the reading.
    log: list[object] = field(default_factory=list)
    error: Exception | None = None  # the error that stopped the reading before it had finished


class ItemReader:
    """Hands out the items of an iterable in batches. The source's lock must be held."""

    def __init__(self, iterable: Iterable[object], noun: str) -> None:
        """Prepare to read the iterable. `noun` is what a message calls one item."""
        self.listed = tuple(iterable) if isinstance(iterable, list | tuple) else None
        self._noun = noun
        # Each item from the user's iterable is copied, since a generator may reuse a list. This
        # holds the latest item itself, so that it is not lost if the copy fails.
        self._original: deque[object] = deque(maxlen=1)
        self._items = _copies(
            iter(iterable if self.listed is None else self.listed), self._original
        )
        self._attempt: _Attempt | None = None

    def read(self, start: int, count: int) -> Batch:
        """Return about `count` items, from the index `start` on.

        `start` is the number of items that the caller has stored. If Ctrl-C kept it from storing
        the last batch, it asks with the same `start` again, and gets that batch again.
        """
        attempt = self._attempt
        if attempt is None or attempt.start != start or not attempt.log:
            self._original.clear()
            attempt = self._attempt = _Attempt(start, count)
            self._fill(attempt)
        return self._outcome(attempt)

    def _fill(self, attempt: _Attempt) -> None:
        """Read the items into the attempt's log.

        One call into C both reads and marks its start and finish. So a log with a start and no
        finish shows that the user's own code was stopped, and that their generator is dead.
        """
        try:
            attempt.log.extend(chain([_STARTED], islice(self._items, attempt.count), [_FINISHED]))
        except Exception as error:
            # An empty or finished log means that the user's iterable was not running when the error
            # came. So a signal handler has raised it, and it must propagate.
            if not attempt.log or attempt.log[-1] is _FINISHED:
                raise
            attempt.error = error
            # Raise a timeout at once. Any other error is stored, and raised only when the item that
            # could not be read is needed.
            if isinstance(error, TimeoutError):
                raise

    def _outcome(self, attempt: _Attempt) -> Batch:
        """Return the batch that an attempt has read, with the reason why it stopped."""
        if attempt.log[-1] is _FINISHED:
            items = attempt.log[1:-1]
            return Batch(items, has_ended=len(items) < attempt.count)
        items = attempt.log[1:]
        if uncopied := [item for item in self._original if not _can_be_copied(item)]:
            # The user's iterable did not fail: it gave an item of a type that we cannot copy.
            # Return that item after the good ones, so that validation can say what is wrong with
            # it.
            return Batch(items + uncopied)
        fault = attempt.error or MCFError(
            f"reading was interrupted at input {self._noun} {attempt.start + len(items)}, and "
            "a generator cannot resume. Build the MCF again from a new one"
        )
        return Batch(items, fault=fault)


def _copies(items: Iterator[object], original: deque[object]) -> Iterator[object]:
    """Return an iterator of the items in which each list is a copy, since a generator may reuse it.

    Multiplying by 1 copies a list, and leaves a tuple or an integer as it is. A loop in Python
    would be clearer, but three times as slow, and Ctrl-C could land in it and lose an item. Each
    item passes through `original` first, so that one which cannot be multiplied is not lost either.
    """
    return map(mul, filterfalse(original.append, items), repeat(1))


def _can_be_copied(item: Any) -> bool:
    """Return whether `_copies` can pass this item on without an error."""
    return unless_it_fails(lambda: [item * 1]) is not None


S = TypeVar("S", bound=Expr)


class _Claim:
    """The right to read one iterator. Its source holds it, and the iterator too."""

    def __init__(self, iterator: Iterator[object]) -> None:
        # Iterators are looked up by id. Hold this one, so that no other object can get its id.
        self.iterator = iterator
        self.lock = Lock()
        # A weak reference to the expression that reads the iterator. It gives None until there is
        # such an expression.
        self.source: Callable[[], Expr | None] = lambda: None


# For each iterator that is being read, under its id, a record of which expression reads it.
_claims: WeakValues[_Claim] = WeakValues()


def source_of(kind: type[S], iterable: Iterable[object], *arguments: object) -> S:
    """Return `kind(iterable, *arguments)`, or the source that reads this iterator already.

    Two sources over one iterator would each get only a part of its items.
    """
    make: Any = kind
    source: Expr | None
    if not isinstance(iterable, Iterator):
        source = make(iterable, *arguments)
    else:
        claim = _claims.setdefault(id(iterable), _Claim(iterable))
        # Creating the expression may consume an item of the iterator, so only one thread may do it.
        with claim.lock():
            if (source := claim.source()) is None:
                source = make(iterable, *arguments)
                vars(source)["_claim"], claim.source = claim, ref(source)
    if type(source) is not kind:
        raise BadValue("this generator already feeds an MCF, of another kind: use that MCF")
    return source
