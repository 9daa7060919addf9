"""Where code that is slow to generate is kept between runs."""

import os
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from threading import get_ident

_DIGEST_BYTES = 32


def private_folder(name: str) -> Path | None:
    """What is loaded from it runs, so a folder that anyone else can write to is not used."""
    base = os.environ.get("XDG_CACHE_HOME", "")
    folder = Path(base if os.path.isabs(base) else os.path.expanduser("~/.cache"), "cka", name)
    if not folder.is_absolute():
        return None
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except OSError:
        return None
    return folder if status.st_uid == os.getuid() and not status.st_mode & 0o022 else None


def keep(path: Path, content: bytes) -> None:
    """Writes it after its digest, if the disk allows."""
    draft = path.with_suffix(f".{os.getpid()}-{get_ident()}")  # so that no other process sees half a file
    with suppress(OSError):
        draft.write_bytes(_digest(path, content) + content)
        draft.replace(path)


def kept(path: Path) -> bytes | None:
    """None if the file is missing or damaged, or was written under another name."""
    try:
        whole = path.read_bytes()
    except OSError:
        return None
    digest, content = whole[:_DIGEST_BYTES], whole[_DIGEST_BYTES:]
    return content if digest == _digest(path, content) else None


def _digest(path: Path, content: bytes) -> bytes:
    return sha256(path.name.encode() + content).digest()
