"""Lark's parser for `grammar.lark`. Its tables are slow to compute, so they are kept in the user's cache folder."""

import os
import sys
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from threading import get_ident
from typing import TYPE_CHECKING

from cka.language.parsing.tree import BUILDER

if TYPE_CHECKING:
    from lark import Lark


@cache
def grammar() -> str:
    return (Path(__file__).parent.parent / "grammar.lark").read_text(encoding="utf-8")


@cache
def parser() -> "Lark":
    import lark

    def build(cache_file: Path | None) -> "Lark":
        return lark.Lark(
            grammar(),
            start=["declaration", "claim_with_proof", "term", "name"],
            parser="lalr",
            lexer="basic",
            keep_all_tokens=True,
            transformer=BUILDER,
            cache=str(cache_file) if cache_file else False,
        )

    if (folder := _private_folder()) is None:
        return build(None)
    version = sha256(f"{grammar()}{lark.__version__}{sys.version_info[:2]}".encode()).hexdigest()[:16]
    kept = folder / f"grammar-{version}.pickle"
    if os.path.exists(kept):
        return build(kept)
    draft = kept.with_suffix(f".{os.getpid()}-{get_ident()}")  # so that no other process sees half a file
    built = build(draft)
    with suppress(OSError):
        draft.replace(kept)
    return built


def _private_folder() -> Path | None:
    """Loading a pickle runs code, so a folder that anyone else can write to is not used."""
    base = os.environ.get("XDG_CACHE_HOME", "")
    folder = Path(base if os.path.isabs(base) else os.path.expanduser("~/.cache"), "cka", "parser")
    if not folder.is_absolute():
        return None
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except OSError:
        return None
    return folder if status.st_uid == os.getuid() and not status.st_mode & 0o022 else None
