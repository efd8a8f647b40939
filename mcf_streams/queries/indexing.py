"""iter(x), x[i] and x[a:b] on an expansion that may never end."""

from collections.abc import Generator

from ..engine.expansion import TupleSource, hand_on, require
from ..errors import BadIndex, checked_int, counted
from ..expression.sources.streams import as_stream
from ..kernel.matrices import Quotient

_SLICE = 4_096  # an iterator copies this many tuples of the expansion at a time
# When an iterator needs more tuples, it asks for this many times as many as it has yielded so far.
# It does not read ahead if the value depends on an external stream, which must be read lazily.
_READ_AHEAD_FACTOR = 2


def iterated(expansion: TupleSource) -> Generator[Quotient, None, None]:
    """Yield the tuples of an expansion, computing them as they are asked for."""
    position, growth = 0, 1
    while ready := require(expansion, position + 1, hope=growth * position)[
        position : position + _SLICE
    ]:
        if position == 0 and not as_stream(x := expansion.root) and x.is_known:
            growth = _READ_AHEAD_FACTOR
        position += len(ready)
        last = ready.pop()
        yield from ready
        hand_on(expansion, position)
        yield last


def tuples_at(expansion: TupleSource, key: int | slice) -> Quotient | list[Quotient]:
    """Return the tuple at an index, or the list of tuples in a slice that has a stop."""
    if isinstance(key, slice):
        if key.stop is None:
            raise BadIndex("a slice needs a stop, since the expansion may never end")
        step = 1 if key.step is None else checked_int("the step", key.step, 1)
        start, stop = _position(key.start or 0), _position(key.stop)
        return require(expansion, stop)[start:stop:step]
    tuples = require(expansion, _position(key) + 1)
    if key >= len(tuples):
        raise BadIndex(f"the expansion ends after {counted(len(tuples), 'tuple')}")
    return tuples[key]


def _position(i: object) -> int:
    """Return an index as an int, or raise if it is negative or no integer."""
    if (n := checked_int("an index", i, None)) < 0:
        raise BadIndex("a negative index counts from an end that may not exist: index x.take(n)")
    return n
