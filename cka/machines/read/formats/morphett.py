"""The text format of Anthony Morphett's simulator: `state read write l|r|* next`.

A malformed line counts as a mistyped rule if it has four or more fields and begins with one of the machine's
states, or with `*` and a symbol.
"""

import re
from collections.abc import Iterator

from cka.language.source import SourceError
from cka.machines.read.formats.imported import ImportedMachine, ImportedRule

_FORM = "a rule is `state read write l|r|* next`"
_MOVES = {"l": -1, "*": 0, "r": 1}
_SPECIAL: dict[str, str | None] = {"_": "", "*": None}


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    for line in re.finditer(r"^[^;\n]*", text, re.MULTILINE):
        if words := line[0].split():
            yield line.start(), words


def _fault(words: list[str]) -> str | None:
    """Why the line is no rule, if it is none."""
    if len(words) < 5:
        return "a field is missing"
    for symbol in words[1:3]:
        if len(symbol) != 1:
            return f"the symbol `{symbol[:40]}` is not one character"
    if words[3].lower() not in _MOVES:
        return f"the move `{words[3][:40]}` is not `l`, `r` or `*`"
    if words[5:] not in ([], ["!"]):
        return "only `!` may follow the next state"
    return None


def _is_rule(words: list[str]) -> bool:
    return _fault(words) is None


def _rules(text: str, imported: ImportedMachine) -> Iterator[tuple[int, list[str]]]:
    """A line that looks like a mistyped rule is refused, since the machine would be another one without it."""
    lines = list(_lines(text))
    states = {"0", *(state for _, words in lines if _is_rule(words) for state in (words[0], words[4]))} - {
        "*"
    }
    for offset, words in lines:
        if (fault := _fault(words)) is None:
            yield offset, words
        # A `*` stands for every state, but may also be a bullet before prose.
        elif len(words) >= 4 and (words[0] in states or (words[0] == "*" and 1 in map(len, words[1:3]))):
            raise SourceError(offset, f"{fault}: {_FORM}; correct it, or begin a comment with `;`")
        else:
            imported.warn(offset, f"this line is skipped: {_FORM}")


def rule_share(text: str) -> float:
    """The share of the lines, comments aside, that are rules."""
    rules = [_is_rule(words) and words[0][0] != "#" for _, words in _lines(text)]
    return sum(rules) / max(len(rules), 1)


def _halts(state: str) -> bool:
    return state.lower().startswith("halt")


def read_morphett(text: str, imported: ImportedMachine) -> None:
    table: dict[str, dict[str | None, tuple[str | None, int, str, int]]] = {"0": {}, "*": {}}
    for offset, words in _rules(text, imported):
        state, reads, writes, move, target = words[:5]
        rules, held = table.setdefault(state, {}), _SPECIAL.get(reads, reads)
        if _halts(state):
            imported.warn(offset, f"this rule is dropped, since the machine halts in `{state}`")
        elif held in rules:
            earlier = imported.source.line(rules[held][3])
            imported.warn(offset, f"this rule for `{state} {reads}` replaces the one on line {earlier}")
        rules[held] = (_SPECIAL.get(writes, writes), _MOVES[move.lower()], target, offset)
        table.setdefault(target, {})
    shared = table.pop("*")
    if not (shared or table["0"]):
        raise SourceError(
            0, "the start state `0` has no rule, so every run stops at once; rename your start state to 0"
        )
    for state, own in table.items():
        if _halts(state):
            if "reject" not in state.lower():
                imported.finals.append(state)
            continue
        rules = own if None in own else shared | own
        named = frozenset(held for held in rules if held is not None)
        for held, (written, step, target, offset) in rules.items():
            unless = named if held is None else frozenset()
            imported.add(
                ImportedRule(state, held, written, step, state if target == "*" else target, unless), offset
            )
    tapes = list(re.finditer(r"\$INITIAL_TAPE:?[ \t]*(.*)", text))
    imported.start, imported.blanks, imported.head_mark = "0", "_ ", "*"
    imported.input = tapes[0][1].rstrip() if tapes else ""
    if len(tapes) > 1:
        imported.note(tapes[1].start(), "only the first `$INITIAL_TAPE` is used")
