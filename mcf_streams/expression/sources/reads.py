"""A read of a user's iterable that is under way, and what the MCFs that it uses may tell it.

A user's generator may take its items from another MCF, which reads another generator, and so on.
Each reader needs some items, and hopes for more. If the stage below took that hope for a need, the
work would be exponential in the number of stages. So reading ahead never forces work:

- An MCF that hands on the last tuple that it has ready makes the read drop its hope.
- A filter may still want one more tuple for an item that is only hoped for. That item is then the
  last, and the stages below give it just what it needs.

There is one exception. A read that needs an item also needs enough to lengthen its stream by one
part in `LEAST_GROWTH`.

A generator may also use the very MCF that it feeds. That MCF then sees the items so far.
"""

import threading
from collections import deque
from contextvars import ContextVar

from ...support import locks

# The markers between which a read logs its items.
STARTED, FINISHED = object(), object()

# Each read leads to work on long numbers, so reading one item at a time would take quadratic time.
LEAST_GROWTH = 64


class Read:
    """One call into a user's iterable, for the items from the index `start` on.

    It takes `need` items in any case, and up to `hope` if that makes no other MCF compute tuples.
    """

    # What this read and the earlier ones have shown of the iterable: that it takes its items from
    # an MCF, and that it is part of a loop which leads back to a stream that is being read.
    is_chained = is_in_a_loop = False
    has_dropped_its_hope = False
    error: Exception | None = None  # the error that has stopped the read, if any
    _outer: "Read | None" = None  # the read whose iterable has called for this one
    _is_for_a_hope = False  # whether an outer read is calling this one only to read ahead

    def __init__(self, start: int, need: int, hope: int, last: "Read | None" = None) -> None:
        """Prepare a read. `last` is the one before it, of the same iterable."""
        if last:
            self.is_chained, self.is_in_a_loop = last.is_chained, last.is_in_a_loop
        self.start, self._asked = start, max(need, 0)
        growth = start // LEAST_GROWTH if need > 0 and not self.is_in_a_loop else 0
        self._need = min(max(self._asked, growth), hope)
        # A 1 for each item to be read. Cutting this list short stops a read that is under way.
        self.ones = [1] * hope
        # `STARTED`, the items so far, and then `FINISHED`, unless an exception has come first.
        self.log: list[object] = []
        # The latest item as the iterable gave it, so that it is not lost if it cannot be copied.
        self.original: deque[object] = deque(maxlen=1)
        self.running = threading.Lock()  # held for as long as the read is under way
        self.thread, self._forks = threading.get_ident(), locks.forks

    def is_running(self) -> bool:
        """Return whether the read is under way. A fork ends it, as far as the child knows."""
        return self.running.locked() and self._forks == locks.forks

    def is_hoping(self) -> bool:
        """Return whether nobody needs the item that the iterable is now working on."""
        return self._is_for_a_hope or len(self.log) > self._need

    def note_that_no_more_is_ready(self) -> None:
        """Stop reading ahead, since a further item would make another MCF compute new tuples."""
        self.is_chained = True
        if len(self.log) >= self._need:
            self._drop_the_hope()

    def begin_within(self, outer: "Read") -> None:
        """Note that the iterable of the read `outer` has called for this read."""
        self._outer, outer.is_chained = outer, True
        if outer.is_hoping():
            outer._drop_the_hope()
            self._is_for_a_hope = True
            if self.is_chained:
                self._drop_the_hope()

    def note_a_loop(self) -> None:
        """Limit this read, and the reads that called it, to the items strictly required. The stream
        feeds itself, so any further item may depend on an output that does not exist yet."""
        read: Read | None = self
        while read:
            read.is_in_a_loop, read._need = True, min(read._need, read._asked)
            read = read._outer

    def _drop_the_hope(self) -> None:
        """Read no more than the items that are needed, and any that has been begun."""
        self.has_dropped_its_hope = True
        del self.ones[self._need :]

    def has_yet_to_give(self, index: int) -> bool:
        """Return whether the read is under way, and has not come to the item with this index."""
        return self.is_running() and len(self.log) <= index - self.start + 1

    def wait_for(self, index: int) -> bool:
        """Wait until the read has given that item, or has stopped, and return True.

        Return False if it cannot go on until this thread does.
        """
        thread = threading.get_ident()
        try:
            _awaited[thread] = self, index
            while self.has_yet_to_give(index):
                if self.waits_for_this_thread(index):
                    return False
                locks.pause()
            return True
        finally:
            _awaited.pop(thread, None)

    def waits_for_this_thread(self, index: int) -> bool:
        """Return whether the read cannot give that item until this thread goes on.

        That is the case if this thread runs the read, or if the thread that runs it is waiting,
        directly or through other threads, for a read that this thread runs.
        """
        read, awaited = self, _awaited.copy()
        while read.has_yet_to_give(index):
            if read.thread == threading.get_ident():
                return True
            if read.thread not in awaited:
                break
            read, index = awaited.pop(read.thread)
        return False


def current_read() -> Read | None:
    """Return the read whose iterable has called the code that is running, if any."""
    read = newest_read.get()
    while read and not read.running.locked():
        read = read._outer
    return read


# The read that this thread has begun last. It may be over, so no Ctrl-C can leave this wrong.
newest_read: ContextVar[Read | None] = ContextVar("newest_read", default=None)
# For each thread that waits for another's read: that read, and the index of the item it waits for.
_awaited: dict[int, tuple[Read, int]] = {}
