"""A field for each test of this folder that asks for one."""

import pytest

from mcf_streams.reals.exact.field import Field


@pytest.fixture
def field():
    return Field(8, 10**9)
