"""The results of whole files, kept so that a rerun need not even parse them.

They are stored under a key of everything that reading the file would read *in this run*: its text, which file
each of its links leads to now, and the keys of those. No path that an earlier run recorded is ever followed.
The only thing remembered about a text is its list of links, which depends on that text alone.
"""

import os
from dataclasses import replace
from pathlib import Path

from cka.core.claims import Options
from cka.core.errors import InputError
from cka.core.results import Result, as_json
from cka.core.terms import postorder
from cka.language.elaboration.modules import Module
from cka.language.files import Files, Link
from cka.run.cache import Cache, digest

_Node = tuple[str, bool]  # a file's identity, and whether it is read as a proof file


class FileCache:
    def __init__(self, cache: Cache, files: Files, options: Options) -> None:
        self._cache = cache
        self._files = files
        self._options = repr(options)
        self._links: dict[str, list[Link]] = {}  # by fingerprint, of the texts that this run has parsed
        self._keys: dict[_Node, str] = {}

    def recall(self, file: Path) -> list[Result] | None:
        key = self._results_key(file)
        stored = self._cache.get(key) if key else None
        return None if stored is None else [Result(**fields) for fields in stored]

    def learn(self, module: Module) -> None:
        """Remember the links of a file that was read without error."""
        fingerprint = module.scope.source.fingerprint
        self._links[fingerprint] = module.links
        self._cache.put(digest("links", fingerprint), module.links)

    def keep(self, file: Path, results: list[Result]) -> None:
        if all(result.verdict != "unknown" for result in results) and (key := self._results_key(file)):
            self._cache.put(key, [as_json(replace(result, cached=True, seconds=0.0)) for result in results])

    def _results_key(self, file: Path) -> str | None:
        try:
            return digest("results", str(file), self._options, self._content_key(file))
        except (InputError, _Unseen):
            return None

    def _content_key(self, root: Path) -> str:
        paths: dict[_Node, Path] = {}
        below: dict[_Node, list[_Node]] = {}

        def node_of(path: Path, imports: bool) -> _Node:
            paths.setdefault(node := (self._files.identity(path), imports), path)
            return node

        def linked(node: _Node) -> list[_Node]:
            links = self._links_of(paths[node]) if node[1] else []
            below[node] = [node_of(self._files.follow(paths[node], link), link.imports) for link in links]
            return below[node]

        top = node_of(root, True)
        for node in postorder([top], linked, self._keys):
            if not all(each in self._keys for each in below[node]):
                raise _Unseen  # an import cycle
            source = self._files.source(paths[node])
            # Two links to one file differ from links to two equal files, and messages name files.
            place = _portable(node[0]), source.name or ""
            self._keys[node] = digest(*place, source.fingerprint, *(self._keys[each] for each in below[node]))
        return self._keys[top]

    def _links_of(self, path: Path) -> list[Link]:
        fingerprint = self._files.source(path).fingerprint
        if fingerprint in self._links:
            return self._links[fingerprint]
        stored = self._cache.get(digest("links", fingerprint))
        if stored is None:
            raise _Unseen
        return [Link(*fields) for fields in stored]


class _Unseen(Exception):
    """No run has read these files without error, so no results can be stored for them."""


def _portable(identity: str) -> str:
    """Relative to the working folder, so that a project that is moved with its cache still finds its results."""
    try:
        return os.path.relpath(identity)
    except (OSError, ValueError):  # the folder is gone, or on another drive
        return identity
