"""Marks that skip a test where it cannot run."""

import pytest

from mcf_streams.kernel import extension

needs_c = pytest.mark.skipif(not extension.IN_USE, reason="the compiled module is not in use")
