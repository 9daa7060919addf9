"""A store of answers that can only ever save time.

A key includes the versions of cka and the solvers that made the value. Each value is kept with a digest of
itself and its key, so a damaged or misplaced one reads as absent. SQLite makes writes atomic and lets runs
share the store. If it fails, the run goes on without it.

A verdict from a cluster is stored under the versions on the worker that made it, so only a run that has those
versions, locally or on a worker, reuses it. The digest is not a signature: whoever can write here can forge a
verdict.
"""

import json
import sqlite3
import time
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

from cka.run.version import code_version, versions

_FLUSH_SECONDS = 1
_TROUBLE = (sqlite3.Error, OSError, ValueError, MemoryError)


def digest(*parts: str) -> str:
    return sha256("\0".join(parts).encode(errors="surrogatepass")).hexdigest()


class Cache:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._file = folder / "answers.sqlite"
        self._version = versions()
        self._database: sqlite3.Connection | None = None
        self._pending: list[tuple[str, str, str, str]] = []
        self._flushed = time.monotonic()
        with suppress(*_TROUBLE):
            if self._file.is_file():
                self._connect()

    def _connect(self) -> sqlite3.Connection:
        if self._database is None:
            self._database = sqlite3.connect(self._file, timeout=2)
            self._database.execute("PRAGMA synchronous = OFF")
        return self._database

    def get(self, key: str, made_by: str | None = None) -> Any:
        """`made_by` gives the versions that the value must come from, if they are not this machine's."""
        key = digest(made_by or self._version, key)
        try:
            query = "SELECT value, seal FROM answers WHERE key = ?"
            row = self._database.execute(query, (key,)).fetchone() if self._database else None
        except _TROUBLE:
            self._disconnect()
            return None
        if row and isinstance(row[0], str) and row[1] == digest(key, row[0]):
            return json.loads(row[0])
        return None

    def put(self, key: str, value: object, made_by: str | None = None) -> None:
        key, text = digest(made_by or self._version, key), json.dumps(value)
        self._pending.append((key, code_version(), text, digest(key, text)))
        if time.monotonic() > self._flushed + _FLUSH_SECONDS:
            self._flush()

    def _flush(self, last: bool = False) -> None:
        rows, self._pending = self._pending, []
        with suppress(*_TROUBLE):
            if not self._folder.exists():
                self._folder.mkdir(parents=True, exist_ok=True)
                (self._folder / ".gitignore").write_text("*\n")
            try:
                self._write(rows, last)
            except sqlite3.DatabaseError as error:
                self._disconnect()
                if error.sqlite_errorcode & 0xFF in (
                    sqlite3.SQLITE_BUSY,
                    sqlite3.SQLITE_LOCKED,
                    sqlite3.SQLITE_READONLY,
                ):
                    raise
                self._file.unlink()  # it is damaged, or someone else's format
                self._write(rows, last)
        self._flushed = time.monotonic()

    def _write(self, rows: list[tuple[str, str, str, str]], prune: bool) -> None:
        with self._connect() as database:
            database.execute(
                "CREATE TABLE IF NOT EXISTS answers (key TEXT PRIMARY KEY, version, value, seal)"
            )
            database.executemany(
                "INSERT OR REPLACE INTO answers (key, version, value, seal) VALUES (?, ?, ?, ?)", rows
            )
            if prune:
                database.execute("DELETE FROM answers WHERE version != ?", (code_version(),))

    def _disconnect(self) -> None:
        if self._database is not None:
            self._database.close()
            self._database = None

    def close(self) -> None:
        if self._pending:
            self._flush(last=True)
        self._disconnect()
