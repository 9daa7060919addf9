"""The busy beaver standard format: `1RB1LB_1LA1RZ`."""

import re
from string import ascii_uppercase

from cka.language.source import SourceError
from cka.machines.read.formats.imported import ImportedMachine, ImportedRule

_FORM = "a transition is a digit, L or R, and a state, as in `1RB`, or else `---`; `_` separates the states"


def looks_standard(text: str) -> bool:
    return re.fullmatch(r"\s*([0-9][A-Za-z]{2}|---)[\w-]*\s*", text) is not None


def read_standard(text: str, imported: ImportedMachine, offset: int = 0) -> None:
    offset += len(text) - len(text.lstrip())
    rows = text.strip().split("_")
    if len(rows) > len(ascii_uppercase):
        raise SourceError(offset, "the standard format has at most 26 states")
    states, symbols = ascii_uppercase[: len(rows)], ["", *"123456789"]
    width = min(max(len(rows[0]) // 3, 1), len(symbols))
    imported.start, imported.blanks, imported.is_standard = "A", "0_", True
    for state, row in zip(states, rows, strict=True):
        for held, at in enumerate(range(0, max(len(row), 1), 3)):
            cell = row[at : at + 3]
            if held >= len(symbols) or not re.fullmatch("[0-9][LRlr][A-Za-z]|---", cell):
                raise SourceError(offset + at, _FORM)
            writes, move, target = (
                ("1", "R", "halt" if "Z" in states else "Z") if cell == "---" else tuple(cell.upper())
            )
            if target not in states:
                imported.finals.append(target)
            elif int(writes) >= width:
                raise SourceError(
                    offset + at, f"`{cell}` writes {writes}, but the symbols are 0 to {width - 1}"
                )
            imported.add(
                ImportedRule(state, symbols[held], symbols[int(writes)], 1 if move == "R" else -1, target),
                offset,
            )
        if len(row) != 3 * width:
            raise SourceError(
                offset, f"state {state} needs {width} transitions, one for each symbol, as state A has"
            )
        offset += len(row) + 1
