"""Replaces a file atomically: a crash leaves the old contents or the new. The new contents are
never readable by anyone who could not read the old."""

import errno
import os
import stat
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TextIO

from ...errors import BadValue
from ...support.scopes import with_cleanup

_PRIVATE = 0o600
_AS_UMASK_ALLOWS = 0o666
# The errors that mean that a folder cannot be synced: on Windows, on some network file systems, or
# without permission to read the folder.
_CANNOT_SYNC = (errno.EACCES, errno.EINVAL, errno.ENOTSUP)


def replace(path: Path, texts: Iterable[str]) -> None:
    """Write the texts to a scratch file, which then takes the place of `path`. Links are followed.

    An OSError from writing names `path`. An error from iterating `texts` propagates unchanged.
    """
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".{uuid.uuid4().hex}.tmp"
    file: TextIO | None = None

    def write() -> None:
        nonlocal file
        with _naming(path):
            old = _existing(target)
            opener = partial(os.open, mode=_PRIVATE if old else _AS_UMASK_ALLOWS)
            file = open(scratch, "x", encoding="ascii", newline="", opener=opener)  # noqa: SIM115
        for text in texts:
            with _naming(path):
                file.write(text)
        with _naming(path):
            file.flush()
            if old:
                _copy_access(old, scratch)
            os.fsync(file.fileno())
            file.close()
            os.replace(scratch, target)
            _sync(target.parent)

    def clean_up() -> None:
        with suppress(OSError):  # an error in closing must not hide the first error
            if file:
                file.close()
        with suppress(OSError):
            scratch.unlink()

    with_cleanup(write, clean_up)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Make an OSError in the block name this path, and not our scratch file."""
    try:
        yield
    except OSError as error:
        raise type(error)(error.errno, error.strerror, str(path)) from None


def _existing(path: Path) -> os.stat_result | None:
    """Return the status of the ordinary file at this path, or None if there is nothing there.

    A loop of links raises the system's error here, as it does when the file is read.
    """
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    if stat.S_ISDIR(status.st_mode):
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
    if not stat.S_ISREG(status.st_mode):
        raise BadValue(f"{path} is a device or a pipe: save to an ordinary file")
    return status


def _copy_access(old: os.stat_result, path: Path) -> None:
    """Give the file at `path` the group and the permissions of the one that it replaces."""
    if hasattr(os, "chown"):
        with suppress(OSError):  # changing a file's group fails unless we belong to the new group
            os.chown(path, -1, old.st_gid)
    path.chmod(stat.S_IMODE(old.st_mode))


def _sync(folder: Path) -> None:
    """Write a folder to the disk. A new name in it would not survive a crash before that."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    except OSError as error:
        if error.errno not in _CANNOT_SYNC:
            raise
