"""Whether this run uses the compiled module. If it does, `loops` is that module."""

import os
import sys
import warnings
from contextlib import suppress
from importlib import import_module
from types import ModuleType

# The version of the C module's interface, which c/loops.c states too. Raise both numbers whenever
# Python comes to rely on a change in the C.
_INTERFACE = 5


def _is_fit_for_use(module: ModuleType) -> bool:
    """Return whether the compiled module belongs to this Python code, and can run safely."""
    if getattr(module, "INTERFACE", None) != _INTERFACE:
        warnings.warn(
            f"{module.__file__} was built from another version of mcf_streams, so the slower "
            "Python loops are used. To rebuild it, run `pip install -e .` in the checkout",
            RuntimeWarning,
            stacklevel=2,
        )
        return False
    # The C module needs the GIL. In a free-threaded Python, importing the module turns the GIL on,
    # unless PYTHON_GIL=0 forbids that.
    return bool(getattr(sys, "_is_gil_enabled", lambda: True)())


IN_USE = False
if os.environ.get("MCF_STREAMS_PURE", "") in ("", "0"):
    with suppress(ImportError):
        loops = import_module("._loops", __package__)
        IN_USE = _is_fit_for_use(loops)

HAS_TRANSFORMS = IN_USE and bool(loops.transforms())


def in_words() -> str:
    """Return what `mcf --version` says of the loops and the long products in use."""
    products = f"{loops.transforms()} transforms" if HAS_TRANSFORMS else "GMP"
    return f"({'compiled' if IN_USE else 'pure Python'} loops), long products by {products}"
