"""A field for each test of this folder that asks for one."""

import pytest

from mcf_streams import budget
from mcf_streams.reals.exact.costs import Work
from mcf_streams.reals.exact.field import Field


@pytest.fixture
def field():
    with budget(2**20):
        return Field(8, Work())
