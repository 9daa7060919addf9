"""Model data as shallow JSON, for workers and cache keys. Terms, which can be deep, go in a flat table.

A machine can be large and have many claims, so it travels beside the text, which has only its digest.
"""

import json
from collections.abc import Callable, Mapping
from hashlib import sha256
from typing import Any, NamedTuple

from cka.core import claims
from cka.machines.model import witnesses as machine_witnesses
from cka.machines.model import machines
from cka.core import outcomes
from cka.machines.model import patterns
from cka.algebra.model import triples
from cka.algebra.model import witnesses
from cka.machines.model.machines import Machine
from cka.core.terms import Term
from cka.kernel.terms.table import TermTable, terms_of_rows

_RECORDS: dict[str, Any] = {
    name: record
    for module in (claims, machine_witnesses, machines, outcomes, patterns, triples, witnesses)
    for name, record in vars(module).items()
    if isinstance(record, type) and issubclass(record, tuple)
}


class Packet(NamedTuple):
    text: str
    attachments: dict[str, str]  # the text of each machine, by its digest


class Packer:
    """Encodes each machine once."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[Machine, str, str]] = {}  # by identity, so it holds the machine too

    def pack(self, value: object) -> Packet:
        attachments = {}

        def attach(machine: Machine) -> str:
            if id(machine) not in self._known:
                text = encode(machine)
                self._known[id(machine)] = machine, sha256(text.encode()).hexdigest(), text
            _, digest, text = self._known[id(machine)]
            attachments[digest] = text
            return digest

        return Packet(encode(value, attach), attachments)


def encode(value: object, attach: Callable[[Machine], str] | None = None) -> str:
    table = TermTable()

    def plain(item: object) -> object:
        if isinstance(item, Term):
            return {"term": table.add(item)}
        if isinstance(item, Machine) and attach:
            return {"attached": attach(item)}
        if isinstance(item, tuple | list):
            return [type(item).__name__, *map(plain, item)]
        if isinstance(item, dict):
            return {"dict": {key: plain(each) for key, each in item.items()}}
        return item

    return json.dumps([plain(value), table.rows], separators=(",", ":"), check_circular=False)


def decode(text: str, attached: Mapping[str, Machine] | None = None) -> Any:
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
