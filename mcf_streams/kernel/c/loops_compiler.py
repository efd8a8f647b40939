"""Which compiler builds the loops, and with which arguments. `loops_backend.py` calls this.

The C needs 128-bit integers, which gcc and clang have and MSVC has not. Where neither works we use
`zig cc`, which is clang with the headers of every platform, and which pip can install.
"""

import os
import platform
import shlex
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

SOURCE = Path(__file__).with_name("loops.c")
ZIG = [sys.executable, "-m", "ziglang", "cc"]
ZIG_REQUIREMENT = "ziglang>=0.16,<0.18"
# The Zig versions to install, by the oldest macOS on which they run. Zig's wheels claim to support
# older systems than they really do, so pip cannot choose.
_ZIG_FOR_MACOS = {15: ZIG_REQUIREMENT, 13: "ziglang>=0.16,<0.17"}
# The oldest macOS we can build for: the first to run on ARM, or the first with `clock_gettime`.
_OLDEST_MACOS = {"aarch64": (11, 0), "x86_64": (10, 12)}
_MACHINES = {"x86_64": "x86_64", "amd64": "x86_64", "aarch64": "aarch64", "arm64": "aarch64"}

# A compiler is usable if it can build this program. The 128-bit division also tests that the
# compiler's run-time library is there.
_PROBE = """
#if defined(__CYGWIN__)
#error "a Python for Windows could not load what this builds"
#endif
#include <stdatomic.h>
#include <stdlib.h>
void *probe(unsigned __int128 *a, atomic_int *b) { return malloc(a[0] / a[1] + atomic_load(b)); }
"""


class Target(NamedTuple):
    """The Python that the module is for."""

    # The operating system by Zig's name for it: "linux-gnu", "linux-musl", "macos" or
    # "windows-gnu". Any other system has its name from `sys.platform`.
    system: str
    machine: str  # the processor: "x86_64", "aarch64", or Python's name for any other
    headers: Sequence[str]  # the folders of Python.h and pyconfig.h
    library: str = ""  # Python's import library, which only Windows has


def this_python() -> Target:
    """Return the running interpreter as a target."""
    headers = [sysconfig.get_path("include"), sysconfig.get_path("platinclude")]
    system, machine, library = sys.platform, platform.machine(), ""
    if system == "win32":
        # Under emulation on ARM, `platform.machine()` gives the real processor. So ask which
        # processor this Python was built for.
        system, machine = "windows-gnu", sysconfig.get_platform().removeprefix("win-")
        suffix = "t" if sysconfig.get_config_var("Py_GIL_DISABLED") else ""
        library = str(Path(sys.base_prefix, "libs", f"python3{sys.version_info.minor}{suffix}.lib"))
    elif system == "darwin":
        system = "macos"
    elif system == "linux":
        system = "linux-gnu" if platform.libc_ver()[0] == "glibc" else "linux-musl"
    return Target(system, _MACHINES.get(machine, machine), headers, library)


def oldest_macos(target: Target) -> str:
    """Return the oldest version of macOS that the module is built for, and its wheel claims."""
    name = "MACOSX_DEPLOYMENT_TARGET"
    stated = f"{os.environ.get(name) or sysconfig.get_config_var(name) or 0}.0"
    major, minor = max(tuple(map(int, stated.split(".")[:2])), _OLDEST_MACOS[target.machine])
    return f"{major}.{minor if major == 10 else 0}"  # pip accepts only x.0 for macOS 11 and later


def wheel_platform(target: Target) -> str | None:
    """Return the platform part of the wheel's file name on macOS, or None to keep the default."""
    if target.system != "macos":
        return None
    machine = target.machine.replace("aarch64", "arm64")
    return f"macosx_{oldest_macos(target).replace('.', '_')}_{machine}"


def _is_clang(compiler: Sequence[str]) -> bool:
    """Ask the compiler, since its name may be a wrapper's, as in `ccache clang`, or just `cc`."""
    return b"clang" in subprocess.run([*compiler, "--version"], capture_output=True).stdout


def arguments(compiler: Sequence[str], target: Target) -> list[str]:
    """Return the compiler's command for a module, without its source and its output."""
    command = [*compiler, "-O3", "-shared", *[f"-I{folder}" for folder in target.headers]]
    is_clang = compiler == ZIG or _is_clang(compiler)
    # Stop clang from using SIMD instructions for the carries in our multi-word integer arithmetic
    # (limbs.h). With them, a long continued fraction takes a tenth more time.
    if is_clang:
        command += ["-fno-tree-slp-vectorize"]
    if compiler == ZIG:  # by default Zig would use instructions that other processors may lack
        version = f".{oldest_macos(target)}" if target.system == "macos" else ""
        command += ["-target", f"{target.machine}-{target.system}{version}"]
        command += ["-mcpu=baseline", "-g0"]
    if target.system == "windows-gnu":
        command += ["-DMS_WIN64="]  # the headers of older Pythons define MS_WIN64 only for MSVC
        if target.library.endswith("t.lib"):
            command += ["-DPy_GIL_DISABLED=1"]
        if not is_clang:
            # Link statically, since Python would not find gcc's own DLLs. And use unaligned vector
            # instructions, since gcc on Windows does not align the stack for SIMD vectors.
            command += ["-static", "-Wa,-muse-unaligned-vector-move"]
    elif target.system == "macos":
        command += ["-fPIC", "-undefined", "dynamic_lookup"]
        # Tell the compiler to build for the processor that Python was built for. Under Rosetta that
        # differs from the machine's own. Zig has already been told, by `-target`.
        if compiler != ZIG:
            command += ["-arch", target.machine.replace("aarch64", "arm64")]
            command += [f"-mmacosx-version-min={oldest_macos(target)}"]
    else:
        # Debian's pyconfig.h includes a second header by a path relative to the parent of Python's
        # include folder, so search that parent too.
        command += ["-fPIC", "-idirafter", str(Path(target.headers[0]).parent)]
    return command


def build(
    compiler: Sequence[str], target: Target, module: Path, flags: Sequence[str] = ()
) -> str | None:
    """Compile the loops into the file `module`. Return None, or the reason for a failure."""
    # Build in a temporary folder, since a linker may leave other files beside its output.
    with TemporaryDirectory() as scratch:
        output = Path(scratch, module.name)
        failure = _compile(compiler, target, [*flags, str(SOURCE)], output)
        if failure is None:
            module.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(output, module)
        return failure


def _compile(
    compiler: Sequence[str], target: Target, inputs: Sequence[str], output: Path
) -> str | None:
    """Run the compiler in the scratch folder of `output`. Return None, or why it has failed."""
    libraries = [target.library] if target.library else []
    caches = dict.fromkeys(["ZIG_GLOBAL_CACHE_DIR", "ZIG_LOCAL_CACHE_DIR"], str(output.parent))
    try:
        command = [*arguments(compiler, target), *inputs, *libraries, "-o", str(output)]
        done = subprocess.run(command, env=caches | dict(os.environ), capture_output=True)
    except OSError as error:
        return str(error)
    if done.returncode == 0 and output.exists():
        return None
    return f"{shlex.join(command)}\n{(done.stdout + done.stderr).decode(errors='replace')}"


def words_of(setting: str) -> list[str]:
    """Split an environment variable such as CC or CFLAGS, keeping the backslashes of Windows."""
    text = os.environ.get(setting, "").replace(os.sep, "/")
    try:
        return shlex.split(text)
    except ValueError:  # a quotation mark that is never closed is part of a word, as in O'Brien
        return text.split()


def installed_compiler(target: Target) -> list[str] | None:
    """Return the first of $CC, gcc, clang and cc that works, or None."""
    for compiler in filter(None, [words_of("CC"), ["gcc"], ["clang"], ["cc"]]):
        with TemporaryDirectory() as scratch:
            source = Path(scratch, "probe.c")
            source.write_text(_PROBE)
            if _compile(compiler, target, [str(source)], source.with_suffix(".so")) is None:
                return compiler
    return None


def obstacle(target: Target) -> str | None:
    """Return why no compiler should be tried, or None if one should."""
    if os.environ.get("MCF_STREAMS_PURE", "") not in ("", "0"):
        return "MCF_STREAMS_PURE is set"
    if sys.implementation.name != "cpython" or sys.maxsize < 1 << 32 or sys.byteorder != "little":
        return "they need CPython on a little-endian 64-bit processor"
    if not Path(target.headers[0], "Python.h").exists():
        return "Python's headers are missing (Debian has them in python3-dev)"
    return None


def zig_requirement(target: Target) -> str | None:
    """Return the versions of Zig that pip can install here and that run, or None."""
    if target.machine not in _MACHINES.values():
        return None
    if target.system == "macos":
        version = int(platform.mac_ver()[0].partition(".")[0] or 0)
        return next((zig for oldest, zig in _ZIG_FOR_MACOS.items() if version >= oldest), None)
    return ZIG_REQUIREMENT if target.system in ("linux-gnu", "linux-musl", "windows-gnu") else None


def requirements() -> list[str]:
    """Return what pip must install for the build: Zig, if it alone can build the loops."""
    target = this_python()
    zig = None if obstacle(target) else zig_requirement(target)
    return [zig] if zig and not installed_compiler(target) else []


def build_for_this_python(module: Path) -> str | None:
    """Compile the loops with what is installed. Return None, or the reason why they are not."""
    target = this_python()
    if reason := obstacle(target):
        return reason
    compiler = installed_compiler(target) or (ZIG if find_spec("ziglang") else None)
    if compiler is None:
        return "neither gcc, clang nor Zig was found to work"
    return build(compiler, target, module, [*words_of("CFLAGS"), *words_of("LDFLAGS")])
