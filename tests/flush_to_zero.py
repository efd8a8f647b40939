"""Makes the processor treat subnormal floats as zero, as a library built with -ffast-math does."""

import ctypes
import math
import platform
import sys
from contextlib import contextmanager

import pytest

# Which 32-bit word of C's fenv_t holds the flags on Linux, and their bits.
_FLAGS = {"x86_64": (7, 0x8040), "aarch64": (0, 1 << 24)}


@contextmanager
def flush_to_zero():
    if sys.platform != "linux" or platform.machine() not in _FLAGS:
        pytest.skip("we cannot set flush-to-zero here")
    library, (word, bits) = ctypes.CDLL("libm.so.6"), _FLAGS[platform.machine()]
    before, flushing = (ctypes.c_uint32 * 16)(), (ctypes.c_uint32 * 16)()
    library.fegetenv(before)
    library.fegetenv(flushing)
    flushing[word] |= bits
    library.fesetenv(flushing)
    try:
        assert math.ulp(1e-300) == 0
        yield
    finally:
        library.fesetenv(before)
