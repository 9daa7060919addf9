"""Where code that is slow to generate is kept between runs."""

import os
from pathlib import Path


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
