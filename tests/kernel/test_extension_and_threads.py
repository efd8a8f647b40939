"""When the compiled module is used, and what importing it does to the GIL."""

import os
import subprocess
import sys
import sysconfig
from importlib.util import find_spec

import pytest

MODULE = "mcf_streams.kernel._loops"
IS_BUILT = find_spec(MODULE) is not None
REPORT = """
from mcf_streams import MCF
from mcf_streams.kernel import extension
assert MCF("cbrt(2), cbrt(4)").take(5001)[-2:] == [(1, 0), (2, 1)]
print(extension.IN_USE)
"""


def run(code, **settings):
    """Returns the words that a new Python prints, and its warnings."""
    environment = os.environ | {"MCF_STREAMS_PURE": ""} | settings
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.decode().split(), done.stderr.decode()


@pytest.mark.parametrize("attributes", ["", "INTERFACE=1, Entry=int, transforms=str"])
def test_a_module_from_an_older_checkout_is_passed_over_with_advice(attributes):
    old = f"types.SimpleNamespace(__file__='old.so', {attributes})"
    words, warning = run(f"import sys, types; sys.modules[{MODULE!r}] = {old}" + REPORT)
    assert words == ["False"] and "old.so" in warning and "pip install -e ." in warning


def test_the_pure_setting_does_not_even_import_the_module():
    code = REPORT + f"import sys; print({MODULE!r} in sys.modules)"
    assert run(code, MCF_STREAMS_PURE="1") == (["False", "False"], "")


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="it always has a GIL")
@pytest.mark.parametrize("settings", [{}, {"MCF_STREAMS_PURE": "1"}, {"PYTHON_GIL": "0"}])
def test_the_module_never_runs_without_the_gil_and_nothing_else_turns_it_on(settings):
    words, warning = run(REPORT + "import sys; print(sys._is_gil_enabled())", **settings)
    is_used = IS_BUILT and not settings
    assert words == [str(is_used)] * 2 and ("GIL" in warning) == is_used
