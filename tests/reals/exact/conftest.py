"""A field for each test of this folder that asks for one."""

import pytest

from mcf_streams.reals.exact.field import Field, TooHard
from mcf_streams.support.meter import Meter


@pytest.fixture
def field():
    return Field(8, Meter(2**14, TooHard))
