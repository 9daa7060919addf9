"""The files of one run: where an import leads, and the text that is there.

Each file is read once, however it is reached. So all that a run parses, and all that its cache compares, is one
consistent text, even if the file is edited meanwhile. An editor overrides `exists` and `read` to offer unsaved text.
"""

import os
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from cka.core.errors import InputError
from cka.language.source import Source, read_source
from cka.language.spelling import suggestion


class Link(NamedTuple):
    """A file's mention of another one, as it is written."""

    target: str
    imports: bool  # it is an `import`, and not a machine's file

    @property
    def standard(self) -> bool:
        return self.imports and self.target.startswith("std:")


def real_path(path: Path) -> str:
    try:
        return os.path.realpath(path)
    except OSError:  # a link went away while it was being followed
        return os.path.abspath(path)


class Files:
    def __init__(self) -> None:
        self._sources: dict[str, Source] = {}

    def exists(self, path: Path) -> bool:
        return os.path.isfile(path)

    def read(self, path: Path) -> Source:
        return read_source(path)

    def checkpoint(self) -> None:
        """Called often while templates are written out. An editor ends a stale reading here, by raising."""

    def identity(self, path: Path) -> str:
        """The same text for all the paths that lead to one file."""
        return real_path(path)

    def source(self, path: Path) -> Source:
        """The file's text, named by the path that reached it first. Raises `InputError`."""
        identity = self.identity(path)
        if identity not in self._sources:
            self._sources[identity] = self.read(path)
        return self._sources[identity]

    def follow(self, origin: Path, link: Link) -> Path:
        """The file that a link in `origin` names. Raises an `InputError` without a place."""
        if link.standard:
            return standard_file(link.target)
        folder = Path(self.identity(origin)).parent if origin.is_symlink() else origin.parent
        path = folder / link.target.replace("\\", "/")
        if self.identity(tidy := Path(os.path.normpath(path))) == self.identity(path):
            path = tidy
        if self.exists(path):
            return path
        if self.exists(Path(f"{path}.cka")):
            raise InputError(f"there is no file `{path}`; did you mean `{link.target}.cka`?")
        raise InputError(f"there is no file `{path}`; paths start at this file")


def standard_files() -> dict[str, Path]:
    """A wheel carries the library inside the package; a source tree has it in proofs/std."""
    package = Path(__file__).resolve().parent.parent
    folder = package / "std" if (package / "std").is_dir() else package.parent / "proofs" / "std"
    return {f"std:{file.stem}": file for file in sorted(folder.glob("*.cka"))}


def standard_file(name: str) -> Path:
    files = standard_files()
    if (found := files.get(name.removesuffix(".cka"))) is None:
        hint = suggestion(name, files) or f"; it has {', '.join(files)}"
        raise InputError(f"the standard library has no `{name}`{hint}")
    return found


@cache
def standard_theorems() -> dict[str, str]:
    """The import that brings each theorem of the library."""
    return {
        theorem: name
        for name, file in standard_files().items()
        for theorem in re.findall(r"(?m)^theorem (\w+)", file.read_text(encoding="utf-8"))
    }
