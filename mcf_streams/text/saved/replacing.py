"""Replaces a file so that a crash leaves the old contents or the new, and shows them to no one
who could not read the old."""

import errno
import os
import stat
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TextIO

from ...errors import BadValue

_PRIVATE = 0o600
_AS_UMASK_ALLOWS = 0o666
# Windows and some network file systems cannot sync a folder, nor can one who may not list it.
_CANNOT_SYNC = (errno.EACCES, errno.EINVAL, errno.ENOTSUP)


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """A scratch file, which takes the place of `path` if the block succeeds. Links are followed."""
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        old = _existing(target)
        opener = partial(os.open, mode=_PRIVATE if old else _AS_UMASK_ALLOWS)
        with open(scratch, "x", encoding="ascii", newline="", opener=opener) as file:
            yield file
            file.flush()
            if old:
                _copy_access(old, scratch)
            os.fsync(file.fileno())
        os.replace(scratch, target)
        _sync(target.parent)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, str(path)) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def _existing(path: Path) -> os.stat_result | None:
    """A loop of links raises the system's error here, as it does when the file is read."""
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
    if hasattr(os, "chown"):
        with suppress(OSError):  # only a member of the group may
            os.chown(path, -1, old.st_gid)
    path.chmod(stat.S_IMODE(old.st_mode))


def _sync(folder: Path) -> None:
    """A new name is on the disk only once its folder is."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    except OSError as error:
        if error.errno not in _CANNOT_SYNC:
            raise
