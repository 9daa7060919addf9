"""Model data as shallow JSON, for workers and cache keys. Terms, which can be deep, go in a flat table.

A large record, such as a machine, can have many claims, so it travels beside the text, which has only its digest.
"""

import json
from collections.abc import Callable, Mapping
from functools import cache
from hashlib import sha256
from typing import Any, NamedTuple

from cka.core import claims, outcomes, triples
from cka.core.terms import Term
from cka.domains import DOMAINS
from cka.kernel.terms.table import TermTable, terms_of_rows


@cache
def _tag(record: type) -> str:
    """Two domains may have a record of one name."""
    return (
        record.__name__ if record in (tuple, list) else f"{record.__module__.split('.')[1]}.{record.__name__}"
    )


_MODULES = (claims, outcomes, triples, *(module for domain in DOMAINS for module in domain.records))
_RECORDS: dict[str, Any] = {
    _tag(record): record
    for module in _MODULES
    for record in vars(module).values()
    if isinstance(record, type) and issubclass(record, tuple)
}
_LARGE = tuple(record for domain in DOMAINS for record in domain.large_records)


class Packet(NamedTuple):
    text: str
    attachments: dict[str, str]  # the text of each large record, by its digest
    value: Any = None  # what was packed, in the process that packed it


class Packer:
    """Encodes each large record once."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[object, str, str]] = {}  # by identity, so it holds the record too

    def pack(self, value: object) -> Packet:
        attachments = {}

        def attach(record: object) -> str:
            if id(record) not in self._known:
                text = encode(record)
                self._known[id(record)] = record, sha256(text.encode()).hexdigest(), text
            _, digest, text = self._known[id(record)]
            attachments[digest] = text
            return digest

        return Packet(encode(value, attach), attachments, value)


def encode(value: object, attach: Callable[[object], str] | None = None) -> str:
    table = TermTable()

    def plain(item: object) -> object:
        if isinstance(item, Term):
            return {"term": table.add(item)}
        if isinstance(item, _LARGE) and attach:
            return {"attached": attach(item)}
        if isinstance(item, tuple | list):
            return [_tag(type(item)), *map(plain, item)]
        if isinstance(item, dict):
            return {"dict": {key: plain(each) for key, each in item.items()}}
        return item

    return json.dumps([plain(value), table.rows], separators=(",", ":"), check_circular=False)


def decode(text: str, attached: Mapping[str, object] | None = None) -> Any:
    value, rows = json.loads(text)
    terms = terms_of_rows(rows)

    def rich(item: Any) -> Any:
        if isinstance(item, list):
            kind, parts = item[0], list(map(rich, item[1:]))
            return parts if kind == "list" else tuple(parts) if kind == "tuple" else _RECORDS[kind](*parts)
        if not isinstance(item, dict):
            return item
        if "dict" in item:
            return {key: rich(each) for key, each in item["dict"].items()}
        return terms[item["term"]] if "term" in item else (attached or {})[item["attached"]]

    return rich(value)
