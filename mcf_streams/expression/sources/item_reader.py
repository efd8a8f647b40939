"""Reads a user's iterable for a source, so that no item is lost and no end is made up.

A generator that has raised, or that Ctrl-C has landed in, looks from then on as if it had ended.
So every source that reads an iterable does it through an `ItemReader`, which can tell them apart.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, filterfalse
from operator import mul
from typing import Any, TypeAlias, TypeVar
from weakref import ref

from ...errors import BadValue, MCFError
from ...support.locks import Lock
from ...support.retrying import unless_it_fails
from ...support.weak_values import WeakValues
from ..base import Expr
from .reads import FINISHED, STARTED, Read, current_read, newest_read

# Consecutive items of an iterable, whether it has ended after them, and the error that keeps more
# items from being read, or None.
Batch: TypeAlias = tuple[list[object], bool, Exception | None]


class ItemReader:
    """Hands out the items of an iterable in batches, to any thread.

    A source calls `prepare`, and then, under `lock`, stores what `since` returns. Both take the
    number of items that it has stored. So if Ctrl-C keeps it from storing a batch, it gets that
    batch again.
    """

    _last = Read(0, 0, 0)  # the latest read; before the first, one that never runs

    def __init__(self, iterable: Iterable[object], noun: str) -> None:
        """Prepare to read the iterable. `noun` is what a message calls one item."""
        self.listed = tuple(iterable) if isinstance(iterable, list | tuple) else None
        self._iterator = iter(iterable if self.listed is None else self.listed)
        self._noun, self.lock = noun, Lock()

    def prepare(self, start: int, need: int, hope: int) -> bool:
        """Read from index `start`: `need` items, and up to `hope` if no other MCF must compute.

        Return False if nothing can be read: either `need` is 0 and another MCF would have to
        compute, or the iterable is itself waiting for our caller.

        One call into C both reads the items and marks its start and finish. So a log with a start
        and no finish shows that the user's own code was stopped, and that their generator is dead.
        """
        last, outer = self._last, current_read()
        if outer and last.is_running():
            outer.note_a_loop()
        if last.has_yet_to_give(start):
            return need > 0 and last.wait_for(start)
        if start < last.start or (last.log and any(self.since(start))):
            return True
        if need <= 0 and last.has_dropped_its_hope:
            return False
        read = Read(start, need, hope, last)
        if outer:
            read.begin_within(outer)
        newest_read.set(read)
        with read.running:
            with self.lock():
                if self._last is not last or last.is_running():  # another thread is ahead of us
                    return True
                self._last = read
            # Multiplying by 1 copies a list, which a generator may reuse, and leaves a tuple or an
            # integer as it is. A loop in Python would be clearer, but three times as slow, and
            # Ctrl-C could land in it and lose an item.
            copies = map(mul, read.ones, filterfalse(read.original.append, self._iterator))
            try:
                read.log.extend(chain([STARTED], copies, [FINISHED]))
            except Exception as error:
                # An empty or finished log means that the user's iterable was not running when the
                # error came. So a signal handler has raised it, and it must propagate.
                if not read.log or read.log[-1] is FINISHED:
                    raise
                read.error = error
                # Raise a timeout at once. Any other error is raised only when the item that could
                # not be read is needed.
                if isinstance(error, TimeoutError):
                    raise
        return True

    def waits_for_its_reader(self, index: int) -> bool:
        """Return whether the iterable cannot give this item, since it is waiting for our caller."""
        return self._last.waits_for_this_thread(index)

    def circular(self, index: int) -> BadValue:
        """Return the error for an item that cannot be given until it has been read."""
        if (read := current_read()) and read is not self._last and read.is_hoping():
            cause = "another generator in the loop was read ahead. Let one generator do it all"
        else:
            cause = f"the result must give each {self._noun} before it needs it"
        return BadValue(
            f"the stream feeds itself, and needs its own {self._noun} {index} in order to give it: "
            + cause
        )

    def since(self, start: int) -> Batch:
        """Return the items that have been read from the index `start` on, and what follows them."""
        read = self._last
        is_running, skipped = read.is_running(), start - read.start
        items = read.log[1 + skipped :]
        if items and items[-1] is FINISHED:
            items.pop()
            return items, skipped + len(items) < len(read.ones), None
        if is_running or not read.log:
            return items, False, None
        if uncopied := [item for item in read.original if not _can_be_copied(item)]:
            # The user's iterable did not fail: it gave an item of a type that we cannot copy.
            # Return that item after the others, to be judged like them.
            return [*read.log[1:], *uncopied][skipped:], False, None
        fault = read.error or MCFError(
            f"reading was interrupted at input {self._noun} {start + len(items)}, and "
            "a generator cannot resume. Build the MCF again from a new one"
        )
        return items, False, fault


def _can_be_copied(item: Any) -> bool:
    """Return whether a read can copy this item without an error."""
    return unless_it_fails(lambda: [1 * item]) is not None


S = TypeVar("S", bound=Expr)


class _Claim:
    """Records which source reads an iterator. That source keeps this record alive."""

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
    if not isinstance(iterable, Iterator):
        source = make(iterable, *arguments)
    else:
        claim = _claims.setdefault(id(iterable), _Claim(iterable))
        # Creating the expression may consume an item of the iterator, so only one thread may do it.
        with claim.lock():
            if (source := claim.source()) is None:
                source = make(iterable, *arguments)
                source._claim, claim.source = claim, ref(source)
    if type(source) is not kind:
        raise BadValue("this generator already feeds an MCF, of another kind: use that MCF")
    return source
