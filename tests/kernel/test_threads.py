"""How many threads are used. `.ci/free-threaded` runs this without the GIL too."""

import os
import subprocess
import sys

import pytest

from mcf_streams.kernel import threads


@pytest.mark.parametrize(
    ("cores", "setting", "expected"), [("1", "", 1), ("5", "", 5), ("64", "", 8), ("5", "3", 3)]
)
def test_python_cpu_count_stands_for_the_number_of_cores(cores, setting, expected):
    code = "from mcf_streams.kernel.threads import thread_count; print(thread_count())"
    environment = os.environ | {"PYTHON_CPU_COUNT": cores, threads.SETTING: setting}
    assert int(subprocess.check_output([sys.executable, "-c", code], env=environment)) == expected
