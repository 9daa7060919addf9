"""Model data as shallow JSON, for workers and cache keys. Terms, which can be deep, go in a flat table."""

import json
from typing import Any

from cka.model import claims, machines
from cka.terms import Term
from cka.terms.table import TermTable, terms_of_rows

_RECORDS: dict[str, Any] = {
    name: record
    for module in (claims, machines)
    for name, record in vars(module).items()
    if isinstance(record, type) and issubclass(record, tuple)
}


def encode(value: object) -> str:
    table = TermTable()

    def plain(item: object) -> object:
        if isinstance(item, Term):
            return {"term": table.add(item)}
        if isinstance(item, tuple):
            return [type(item).__name__, *map(plain, item)]
        return item

    return json.dumps([plain(value), table.rows], separators=(",", ":"))


def decode(text: str) -> Any:
    value, rows = json.loads(text)
    terms = terms_of_rows(rows)

    def rich(item: Any) -> Any:
        if isinstance(item, dict):
            return terms[item["term"]]
        if isinstance(item, list):
            parts = map(rich, item[1:])
            return tuple(parts) if item[0] == "tuple" else _RECORDS[item[0]](*parts)
        return item

    return rich(value)
