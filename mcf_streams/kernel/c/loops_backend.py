"""The build backend that pyproject.toml names: setuptools, with our own choice of compiler.

Nothing in this folder is imported by the library.
"""

from pathlib import Path
from typing import Any

import loops_compiler
from setuptools import build_meta
from setuptools.build_meta import *  # noqa: F403  # the hooks that stay as they are
from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_ext import build_ext


def get_requires_for_build_wheel(config_settings: Any = None) -> list[str]:
    """Return what pip must install before it builds a wheel."""
    usual = build_meta.get_requires_for_build_wheel(config_settings)
    return [*usual, *loops_compiler.requirements()]


get_requires_for_build_editable = get_requires_for_build_wheel  # `pip install -e` needs the same


class BuildLoops(build_ext):  # type: ignore[misc, unused-ignore]
    """Builds the compiled module if it can. If not, the package is installed without it."""

    def run(self) -> None:
        """Compile the module ourselves, since setuptools would parse CFLAGS by its own rules."""
        module = Path(self.get_ext_fullpath(self.extensions[0].name))  # in the checkout, with -e
        module.unlink(missing_ok=True)  # if this build fails, an earlier one must not stay in use
        if reason := loops_compiler.build_for_this_python(module):
            self.warn(f"the loops are not compiled, so the Python ones will be used: {reason}")


class WheelForOneMachine(bdist_wheel):  # type: ignore[misc, unused-ignore]
    """Names a wheel for the one processor it is built for. On a Mac the default may claim two."""

    def get_tag(self) -> tuple[str, str, str]:
        python, abi, usual = super().get_tag()
        return python, abi, loops_compiler.wheel_platform(loops_compiler.this_python()) or usual
