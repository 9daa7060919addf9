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
from cka_encodings.cache_folder import private_folder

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

    if (folder := private_folder("parser")) is None:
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
