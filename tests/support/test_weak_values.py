"""Tables that hold their values weakly, and run no Python code when one dies."""

import gc
import math
import sys
import weakref
from fractions import Fraction
from itertools import repeat

from mcf_streams import MCF
from mcf_streams.functions import sin
from mcf_streams.support.weak_values import WeakValues

from ..trees import chain


class Value:
    pass


def test_an_entry_goes_with_its_value():
    table, first, second = WeakValues(), Value(), Value()
    assert table.setdefault("key", first) is first is table.setdefault("key", second)
    del first
    assert table.get("key") is None
    assert table.setdefault("other", second) is second and list(table._entries) == ["other"]


def test_a_late_notice_of_a_death_spares_the_next_value_of_that_key():
    table, value = WeakValues(), Value()
    table.setdefault("key", Value())
    notice = table._dead.pop()
    table.setdefault("key", value)
    table._dead.append(notice)
    assert table.setdefault("key", Value()) is value


def test_no_python_code_runs_when_a_used_tree_dies():
    """An exception from a signal's handler would be lost in such code."""
    x = chain(MCF("sqrt(8191)") + MCF.from_quotients(repeat(3)))
    assert x < Fraction(7, 2) and x + 1 == 1 + x and x.take(3)
    calls = []
    gc.collect()
    sys.setprofile(lambda frame, event, _: event == "call" and calls.append(frame.f_code))
    del x
    gc.collect()
    sys.setprofile(None)
    assert {code.co_name for code in calls} <= {"block_node", "_drain"}  # which only stop


def test_a_function_of_a_value_leaves_no_term_behind():
    x = sin(MCF("pi") / 7)
    assert math.floor(x) == 0
    alive = weakref.ref(x._expr._recipes[0].arguments[0])
    del x
    gc.collect()
    assert alive() is None
