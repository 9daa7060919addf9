"""Writes a file all at once or not at all."""

import errno
import os
import shutil
import uuid
from contextlib import suppress
from pathlib import Path

from cka.core.errors import InputError


def write_file(path: Path, text: str) -> None:
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        if path.exists() and not path.is_file():  # such as /dev/stdout, which must not be replaced
            path.write_text(text, encoding="utf-8")
            return
        # A rename would pass over the file's own permissions, and root may write to anything.
        if target.exists() and not (target.stat().st_mode & 0o222 and os.access(target, os.W_OK)):
            raise PermissionError(errno.EACCES, "it is read-only")
        scratch.write_text(text, encoding="utf-8", errors="backslashreplace")
        if target.exists():
            shutil.copymode(target, scratch)
        os.replace(scratch, target)
    except OSError as error:
        fix = "; make its folder first" if isinstance(error, FileNotFoundError) else ""
        raise InputError(f"cannot write this file: {error.strerror}{fix}", str(path)) from None
    finally:
        with suppress(OSError):
            scratch.unlink()
