"""The meter of work."""

import pytest

from mcf_streams import budget
from mcf_streams.support.meter import Meter


def test_the_allowance_grows_with_the_budget_and_with_a_grant():
    with budget(10):
        meter = Meter(7, OverflowError)
    meter.grant(5)
    meter.spend(75)
    with pytest.raises(OverflowError):
        meter.spend(1)


def test_a_trial_that_gives_up_leaves_the_rest_of_the_work():
    with budget(100):
        meter = Meter(1, OverflowError)
    with pytest.raises(OverflowError), meter.trial(4):
        meter.spend(26)
    assert meter.left == 75
