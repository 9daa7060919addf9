"""Reads an open document with its imports, as `cka check` would if every open document were saved."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from cka.core.claims import Entry, Options, Request
from cka.core.errors import InputError
from cka.core.terms import postorder
from cka.language import syntax
from cka.language.files import Link, real_path
from cka.language.parsing.declarations import parse_file
from cka.language.parsing.edits import parse_edited
from cka.language.source import Source, decode_source
from cka.lsp.pages import ParsedFile
from cka.lsp.positions import EditorText, Positions
from cka.run.cache import digest
from cka.run.loader import Loader
from cka.run.watching import WatchedFiles
from cka.run.wire import Packer, Packet

Trees = Mapping[str, Sequence[syntax.Declaration]]  # by their text


class Buffer(NamedTuple):
    uri: str
    written: EditorText


class Abandoned(Exception):
    """The reading is no longer wanted."""


class OpenFiles(WatchedFiles):
    """The editor's text where it has one, and otherwise the disk's."""

    def __init__(self, buffers: Mapping[str, Buffer], encoding: str) -> None:
        """The buffers are by their files' identities."""
        super().__init__()
        self.buffers = buffers
        self.encoding = encoding
        self.sought: dict[Path, str] = {}  # with the identity that each had
        self.abandoned = threading.Event()

    def checkpoint(self) -> None:
        if self.abandoned.is_set():
            raise Abandoned

    def have_changed(self) -> bool:
        """A link may lead elsewhere now, even if no file on disk was read through it."""
        return super().have_changed() or any(
            real_path(path) != was for path, was in self.sought.copy().items()
        )

    def _buffer(self, path: Path) -> Buffer | None:
        return self.buffers.get(self.identity(path))

    def identity(self, path: Path) -> str:
        """The same throughout one reading, even if a link changes meanwhile."""
        if path not in self.sought:
            self.sought[path] = real_path(path)
        return self.sought[path]

    def exists(self, path: Path) -> bool:
        return self._buffer(path) is not None or super().exists(path)

    def read(self, path: Path) -> Source:
        """A buffer is refused whenever the file that it would be saved as is."""
        if buffer := self._buffer(path):
            source = decode_source(buffer.written.text.encode(errors="surrogatepass"), str(path))
            source.written = buffer.written.text  # with its byte order mark, which the editor counts
            return source
        return super().read(path)

    def afresh(self) -> "OpenFiles":
        """The same buffers, for a reading of its own."""
        return OpenFiles(self.buffers, self.encoding)

    def uri(self, path: Path) -> str:
        buffer = self._buffer(path)
        return buffer.uri if buffer else path.absolute().as_uri()

    def positions(self, source: Source) -> Positions:
        """In the file as the editor has it, or would open it."""
        return Positions(EditorText(source.written, self.encoding), source)


class LoadedDocument:
    def __init__(self, path: Path, files: OpenFiles, earlier: Trees) -> None:
        """Only what differs from the `earlier` texts is parsed. Raises `Abandoned` once the files are."""
        self.files = files
        self.trees: dict[str, Sequence[syntax.Declaration]] = {}
        self._earlier = earlier
        loader = Loader(files, self._parse, record_symbols=True)
        loader.read(path)
        self._earlier = {}
        pages = {}
        for identity, module in loader.modules.items():
            source = module.scope.source
            where, tree = Path(source.name or identity), self.trees[source.text]
            pages[identity] = ParsedFile(where, files.uri(where), module, tree, files.positions(source))
        for page in pages.values():
            self._link(page, pages)
        self.page = pages[files.identity(path)]

    def _parse(self, text: str) -> Iterator[syntax.Declaration]:
        tree = []
        for declaration in self._earlier.get(text) or self._parse_changes(text):
            self.files.checkpoint()
            tree.append(declaration)
            yield declaration
        self.trees[text] = tree

    def _parse_changes(self, text: str) -> Iterator[syntax.Declaration]:
        """Any earlier text gives the right tree. The one nearest in length is likely the text that was edited."""
        if not self._earlier:
            return parse_file(text)
        before = min(self._earlier, key=lambda each: abs(len(each) - len(text)))
        return parse_edited(text, before, self._earlier[before])

    def _link(self, page: ParsedFile, pages: Mapping[str, ParsedFile]) -> None:
        for written in page.declarations:
            with suppress(InputError):  # the module has reported it
                if isinstance(written, syntax.Import):
                    target = page.links[written.path] = self.files.follow(
                        page.path, Link(written.path.text, True)
                    )
                    if imported := pages.get(self.files.identity(target)):
                        page.imports[written] = imported
                elif isinstance(written, syntax.MachineImport) and written.in_file:
                    page.links[written.text] = self.files.follow(page.path, Link(written.text.text, False))

    @cached_property
    def entries(self) -> list[Entry]:
        """Those of the document, and all that they cite, each after what it cites."""
        own = [each for each in self.page.module.entries if isinstance(each, Entry)]
        return list(postorder(own, lambda entry: entry.cites))

    def requests(self, options: Options) -> dict[Entry, "Keyed"]:
        packer, made = Packer(), {}
        for entry in self.entries:
            self.files.checkpoint()
            made[entry] = keyed(Request(entry.task, options), packer)
        return made


class Keyed(NamedTuple):
    key: str
    packet: Packet


def keyed(request: Request, packer: Packer | None = None) -> Keyed:
    """A worker assumes what a task cites, so its answer depends on the task's text alone."""
    packet = (packer or Packer()).pack(request)
    return Keyed(digest(packet.text), packet)
