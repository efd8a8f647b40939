"""The build backend that pyproject.toml names: setuptools, with our own choice of compiler.

Nothing in this folder is imported by the library.
"""

from pathlib import Path
from typing import Any

import loops_compiler
from setuptools import Extension, build_meta
from setuptools.build_meta import *  # noqa: F403  # the hooks that stay as they are
from setuptools.command.build_ext import build_ext
from setuptools.command.sdist import sdist


def get_requires_for_build_wheel(config_settings: Any = None) -> list[str]:
    """Return what pip must install before it builds a wheel."""
    usual = build_meta.get_requires_for_build_wheel(config_settings)
    return [*usual, *loops_compiler.requirements()]


def get_requires_for_build_editable(config_settings: Any = None) -> list[str]:
    """Return what pip must install before `pip install -e`."""
    usual = build_meta.get_requires_for_build_editable(config_settings)
    return [*usual, *loops_compiler.requirements()]


class BuildLoops(build_ext):  # type: ignore[misc, unused-ignore]
    """Builds the compiled module if it can. If not, the package is installed without it."""

    def build_extension(self, extension: Extension) -> None:
        module = Path(self.get_ext_fullpath(extension.name))
        module.unlink(missing_ok=True)  # a module from an earlier build must not get into the wheel
        if reason := loops_compiler.build_for_this_python(module):
            self.warn(f"the loops are not compiled, so the Python ones will be used: {reason}")


class SourceWithoutTests(sdist):  # type: ignore[misc, unused-ignore]
    """Makes the sdist. setuptools would add the few tests that lie directly in `tests/`."""

    def make_distribution(self) -> None:
        self.filelist.prune("tests")
        super().make_distribution()
