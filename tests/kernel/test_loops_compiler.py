"""Which compiler the build chooses. `.ci/installs` makes real installs of each kind."""

import os
import platform
import sys

import pytest

from mcf_streams.kernel.c import loops_compiler as choice
from mcf_streams.kernel.c.loops_compiler import Target

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the compilers are shell scripts")

# Each compiler's last argument is its output. A working one writes its name and arguments there.
WORKS = '[ "$1" != --version ] || exit; for output; do :; done; echo "${0##*/} $*" > "$output"'
FAILS = "echo no 128-bit integers >&2; exit 1"
WRITES_NOTHING = "exit 0"
FAILS_ON_THE_LOOPS = f'case "$*" in *loops.c*) {FAILS};; esac; {WORKS}'


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Makes a Linux with Python's headers and no compiler. Returns a function that adds some."""
    (tmp_path / "Python.h").touch()
    for setting in "CC", "CFLAGS", "LDFLAGS", "MCF_STREAMS_PURE":
        monkeypatch.delenv(setting, raising=False)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(choice, "this_python", lambda: Target("linux-gnu", "x86_64", [tmp_path]))
    monkeypatch.setattr(choice, "ZIG", [str(tmp_path / "zig")])
    monkeypatch.setattr(choice, "find_spec", lambda _: (tmp_path / "zig").exists())

    def install(**scripts):
        for name, script in scripts.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
            (tmp_path / name).chmod(0o755)

    return install


@pytest.fixture
def module(tmp_path):
    return tmp_path / "build" / "_loops.so"


@pytest.mark.parametrize(
    ("scripts", "chosen"),
    [
        ({"gcc": WORKS, "clang": WORKS, "cc": WORKS}, "gcc"),
        ({"gcc": FAILS, "clang": WORKS}, "clang"),
        ({"gcc": WRITES_NOTHING, "cc": WORKS}, "cc"),
    ],
)
def test_whoever_has_a_compiler_does_not_download_zig(scripts, chosen, install, module):
    install(**scripts, zig=WORKS)
    assert choice.requirements() == [] and choice.build_for_this_python(module) is None
    assert module.read_text().split()[0] == chosen and os.listdir(module.parent) == [module.name]


def test_the_users_compiler_and_flags_come_first(install, module, monkeypatch):
    install(gcc=WORKS, own=WORKS)
    monkeypatch.setenv("CC", "own -m64")
    monkeypatch.setenv("CFLAGS", "-O1 '-DNAME=two words'")
    assert choice.build_for_this_python(module) is None
    command = module.read_text()
    assert command.startswith("own -m64 -O3 ") and " -O1 -DNAME=two words " in command


def test_a_setting_that_names_no_compiler_is_passed_over(install, module, monkeypatch):
    install(gcc=WORKS)
    monkeypatch.setenv("CC", "cl.exe")
    assert choice.build_for_this_python(module) is None and module.read_text().startswith("gcc ")


@pytest.mark.parametrize("scripts", [{}, {"gcc": FAILS}])
def test_without_one_zig_builds_for_any_processor_of_this_kind(scripts, install, module):
    install(**scripts)
    assert choice.requirements() == [choice.ZIG_REQUIREMENT]
    assert "neither gcc, clang nor Zig" in choice.build_for_this_python(module)
    install(zig=WORKS)
    assert choice.build_for_this_python(module) is None
    assert " -target x86_64-linux-gnu -mcpu=baseline " in module.read_text()


def test_a_build_that_fails_gives_the_compilers_reason_and_no_module(install, module):
    install(gcc=FAILS_ON_THE_LOOPS)
    assert choice.requirements() == []
    assert "no 128-bit integers" in choice.build_for_this_python(module) and not module.exists()


@pytest.mark.parametrize("reason", ["MCF_STREAMS_PURE", "headers", "64-bit"])
def test_nothing_is_downloaded_or_built_in_vain(reason, install, module, monkeypatch, tmp_path):
    if reason == "MCF_STREAMS_PURE":
        monkeypatch.setenv(reason, "1")
    elif reason == "headers":
        (tmp_path / "Python.h").unlink()
    else:
        monkeypatch.setattr(sys, "maxsize", 2**31 - 1)
    assert choice.requirements() == []
    install(gcc=WORKS)
    assert reason in choice.build_for_this_python(module) and not module.exists()


@pytest.mark.parametrize(
    ("system", "machine", "macos", "is_asked_for"),
    [
        ("windows-gnu", "aarch64", "", True),
        ("linux-musl", "x86_64", "", True),
        ("macos", "aarch64", "14.5", True),
        ("macos", "x86_64", "11.7", False),
        ("freebsd14", "x86_64", "", False),
        ("linux-gnu", "loongarch64", "", False),
    ],
)
def test_zig_is_asked_for_only_where_pip_has_it(
    system, machine, macos, is_asked_for, install, monkeypatch, tmp_path
):
    monkeypatch.setattr(choice, "this_python", lambda: Target(system, machine, [tmp_path]))
    monkeypatch.setattr(platform, "mac_ver", lambda: (macos, (), machine))
    assert bool(choice.requirements()) == is_asked_for


@pytest.mark.parametrize(
    ("macos", "asked"),
    [
        ("12.7", []),
        ("13.0", ["ziglang>=0.16,<0.17"]),
        ("14.5", ["ziglang>=0.16,<0.17"]),
        ("15.0", [choice.ZIG_REQUIREMENT]),
    ],
)
def test_a_mac_gets_a_zig_that_can_start(macos, asked, install, monkeypatch, tmp_path):
    monkeypatch.setattr(choice, "this_python", lambda: Target("macos", "aarch64", [tmp_path]))
    monkeypatch.setattr(platform, "mac_ver", lambda: (macos, (), "arm64"))
    assert choice.requirements() == asked


@pytest.mark.parametrize(
    ("machine", "stated", "version", "tag"),
    [
        ("x86_64", "10.9", "10.12", "macosx_10_12_x86_64"),
        ("x86_64", "10.15", "10.15", "macosx_10_15_x86_64"),
        ("aarch64", "10.9", "11.0", "macosx_11_0_arm64"),
        ("aarch64", "14", "14.0", "macosx_14_0_arm64"),
        ("aarch64", "12.3.1", "12.0", "macosx_12_0_arm64"),
    ],
)
def test_a_macs_module_is_for_all_that_its_wheel_claims(
    machine, stated, version, tag, install, monkeypatch
):
    install(cc=WORKS)
    monkeypatch.setenv("MACOSX_DEPLOYMENT_TARGET", stated)
    target = Target("macos", machine, ["include"])
    assert f"{machine}-macos.{version}" in choice.arguments(choice.ZIG, target)
    assert f"-mmacosx-version-min={version}" in choice.arguments(["cc"], target)
    assert choice.wheel_platform(target) == tag


def test_an_apostrophe_in_the_flags_is_part_of_a_word(install, module, monkeypatch):
    install(gcc=WORKS)
    monkeypatch.setenv("CFLAGS", "-I/home/o'brien -O1")
    assert choice.build_for_this_python(module) is None
    assert " -I/home/o'brien -O1 " in module.read_text()


@pytest.mark.parametrize("setting", ["ccache clang", "cc", "ccache gcc"])
def test_clang_gets_its_flag_under_any_name(setting, install, module, monkeypatch):
    clang = f"echo clang version 14; {WORKS}"
    install(ccache='exec "$@"', clang=clang, cc=clang, gcc=WORKS)
    monkeypatch.setenv("CC", setting)
    assert choice.build_for_this_python(module) is None
    assert ("-fno-tree-slp-vectorize" in module.read_text()) == ("gcc" not in setting)
