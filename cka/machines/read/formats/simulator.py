"""The text format of turingmachinesimulator.com: three headers, and rules of two lines each."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from typing import NamedTuple

from cka.language.source import SourceError
from cka.machines.read.formats.imported import ImportedMachine, ImportedRule, OnTape

_MOVES = {"<": -1, "-": 0, ">": 1}
_HEADERS = ("name", "init", "accept")
_HEADER = re.compile(r"(?i)(name|init|accept)\s*+:(.*)")
_SECOND_LINE = re.compile(r"[^,]+(,\s*+\S\s*+)+,\s*+[<>-]")
_MOST_TAPES = 64
_MOST_COMPARED = 10
_LONGEST_COMPARED = 100
_ALIKE = 0.8  # `qAccept` is this like `qAcept`, but not like `qReject`
_SHAPE = (
    "a rule is a line `state,read` and then a line `next,write,move`, with a symbol and a move for each tape"
)


class _Line(NamedTuple):
    offset: int
    text: str

    @property
    def items(self) -> list[str]:
        return [item.strip() for item in self.text.split(",")]


def _lines(text: str) -> Iterator[_Line]:
    for line in re.finditer(r"\S.*", text):
        if content := line[0].partition("//")[0].rstrip():
            yield _Line(line.start(), content)


def is_simulator_file(text: str) -> bool:
    """Whether it opens with a header, and has the second line of some rule."""
    lines = [line.text for line in _lines(text)]
    has_header = any(_HEADER.match(line) for line in lines[:1])
    return has_header and any(_SECOND_LINE.fullmatch(line) for line in lines if "#" not in line[:1])


def has_init(text: str) -> bool:
    return re.search(r"(?m)^[ \t]*+init:[ \t]*+\S", text) is not None


def read_simulator(text: str, imported: ImportedMachine) -> None:
    headers: dict[str, _Line] = {}
    lines: list[_Line] = []
    for line in _lines(text):
        if not (header := _HEADER.match(line.text)):
            lines.append(line)
        elif (name := header[1].lower()) in headers:
            raise SourceError(line.offset, f"`{name}:` is given twice; keep one machine in a file")
        else:
            headers[name] = _Line(line.offset, header[2].strip())
    rules = [(lines[at].offset, _rule(*lines[at : at + 2])) for at in range(0, len(lines), 2)]
    _read_states(headers, imported)
    imported.blanks = "_ "
    imported.tapes = len(rules[0][1].tapes) if rules else 1
    _add(rules, imported)
    _check_states(headers, [rule for _, rule in rules], imported)


def _check_states(headers: dict[str, _Line], rules: list[ImportedRule], imported: ImportedMachine) -> None:
    """A misspelt header would give a machine that stops at once, or that never accepts."""
    sources, targets = {rule.source for rule in rules}, {rule.target for rule in rules}
    if imported.start not in sources and imported.start not in imported.finals:
        problem = f"the start state `{imported.start}` has no rule, so every run stops at once"
        raise SourceError(headers["init"].offset, f"{problem}; spell it as the rules do")
    unentered = [state for state in imported.finals if state not in targets and state != imported.start]
    ends = {state.lower(): state for state in sorted(targets - sources - set(imported.finals))}
    for state in unentered[:_MOST_COMPARED]:
        problem = f"no rule enters the accepting state `{state}`"
        if close := get_close_matches(state.lower()[:_LONGEST_COMPARED], ends, 1, _ALIKE):
            raise SourceError(headers["accept"].offset, f"{problem}; did you mean `{ends[close[0]]}`?")
    if unentered and unentered == imported.finals:
        problem = f"no rule enters `{unentered[0]}`, so no run accepts"
        imported.warn(
            headers["accept"].offset, f"{problem}; check its spelling, and put commas between states"
        )


def _read_states(headers: dict[str, _Line], imported: ImportedMachine) -> None:
    if "init" not in headers:
        raise SourceError(0, "no state is initial; add a line such as `init: q0`")
    if not headers["init"].text or "," in headers["init"].text:
        raise SourceError(headers["init"].offset, "`init:` names one state")
    imported.start = headers["init"].text
    imported.finals = [state for state in headers.get("accept", _Line(0, "")).items if state]
    if not imported.finals:
        imported.warn(0, "no state accepts; name those that do in a line `accept:`")


def _rule(first: _Line, second: _Line | None = None) -> ImportedRule:
    source, *reads = first.items
    if not (source and reads):
        raise SourceError(first.offset, f"this is no header ({', '.join(_HEADERS)}), and {_SHAPE}")
    if second is None:
        raise SourceError(first.offset, f"this rule has no second line: {_SHAPE}")
    target, *rest = second.items
    if len(reads) > _MOST_TAPES:
        raise SourceError(first.offset, f"this machine is over the limit of {_MOST_TAPES} tapes")
    if not target or len(rest) != 2 * len(reads):
        raise SourceError(second.offset, f"this line does not fit the one before it: {_SHAPE}")
    tapes = []
    for read, write, move in zip(reads, rest[: len(reads)], rest[len(reads) :], strict=True):
        if move not in _MOVES:
            raise SourceError(second.offset, "a move is `<`, `>` or `-`")
        tapes.append(OnTape(_symbol(read, first), _symbol(write, second), _MOVES[move]))
    return ImportedRule.over(source, target, tapes)


def _symbol(text: str, line: _Line) -> str:
    if len(text) != 1:
        raise SourceError(line.offset, "a symbol is one character, and the blank is `_`")
    return "" if text == "_" else text


def _add(rules: list[tuple[int, ImportedRule]], imported: ImportedMachine) -> None:
    finals = set(imported.finals)
    firsts: dict[tuple[str | None, ...], tuple[int, ImportedRule]] = {}
    for offset, rule in rules:
        if len(rule.tapes) != imported.tapes:
            counts = f"{len(rule.tapes)}, but in the first rule {imported.tapes}"
            raise SourceError(offset, f"the number of tapes in this rule is {counts}")
        if rule.source in finals:
            imported.warn(offset, f"this rule is dropped, since the machine accepts in `{rule.source}`")
            continue
        place, earlier = firsts.setdefault(
            (rule.source, *(tape.reads for tape in rule.tapes)), (offset, rule)
        )
        if earlier != rule:
            line = imported.source.line(place)
            imported.warn(
                offset, f"this rule reads the same as the one on line {line}, so a run may take either"
            )
        imported.add(rule, offset)
