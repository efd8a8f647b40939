"""A source that has run out is blamed only once all that it has given has been used."""

import contextlib
import math

import pytest

from mcf_streams import MCF, InputExhausted
from mcf_streams.functions import sin

from ..oracles import repeating


def truncated(tuples, **options):
    return MCF.from_quotients(tuples, truncated=True, **options)


def proved(x):
    with pytest.raises(InputExhausted) as shortage:
        x.take(10_000)
    return shortage.value.quotients


def test_a_stream_whose_first_tuples_bound_nothing_is_read_to_its_end():
    x = truncated(MCF("10*pi").using("brun").take(46), algorithm="brun")
    assert x > 0 and math.floor(x) == 31


def test_a_used_stream_that_has_run_out_still_gives_its_bounds():
    x = truncated(MCF("20*pi").using("selmer").take(146), algorithm="selmer", dim=1)
    with contextlib.suppress(InputExhausted):
        x.take(147)
    ((low, high),) = x.interval(0)
    assert low < MCF("20*pi") < high


def test_a_chain_of_maps_of_a_short_stream_proves_what_one_map_does():
    assert math.floor(2 / truncated([1, 1])) == 1
    x = truncated([2, 3, 4])
    assert proved(1 / x * 2) == proved([[0, 2], [1, 0]] @ x) == [(0,), (1,), (6,), (2,)]


def test_a_short_input_is_not_blamed_for_a_stream_that_is_still_improving():
    """The sine loses k bits of the stream, and the short input is good enough for the floor."""
    for k in range(100, 700, 7):
        x = sin(MCF.from_quotients(repeating([1], [2])) * 2**k) * 100 + truncated([0, 10**6])
        expected = MCF(f"100 * sin(sqrt(2) * 2^{k}) + 1/1000000")
        assert round(x, 2) == round(expected, 2)
