"""One `transition` of a JFLAP Turing machine: what it reads, keeps, writes and moves on each tape."""

from collections import defaultdict
from xml.etree.ElementTree import Element

from cka.language.source import SourceError
from cka.machines.read.formats.imported import ImportedMachine
from cka.machines.read.formats.jflap.elements import place_of, text_of
from cka.machines.read.formats.jflap.rules import ANYTHING, Symbols, Transition, common

BLANK_SIGN = "□"
TAPE_PARTS = ("read", "write", "move")
_MOVES = {"L": -1, "S": 0, "R": 1, "": 1}


def _by_tape(transition: Element, tapes: int) -> list[Element]:
    """A transition for each tape, with only that tape's parts. A part that names no tape is the first's."""
    split = {str(tape + 1): Element(transition.tag) for tape in range(tapes)}
    for part in transition:
        if part.tag in TAPE_PARTS:
            if (tape := part.get("tape", "1")) not in split:
                message = f"there is no tape `{tape[:20]}`, since this machine's `tapes` is {tapes}"
                raise SourceError(place_of(part), message)
            split[tape].append(part)
    return list(split.values())


def _symbol(text: str, place: int) -> str | None:
    if len(text) > 1:
        message = (
            f"`{text[:40]}`: a symbol of several characters is not supported; write a rule for each symbol"
        )
        raise SourceError(place, message)
    return None if text == "~" else text.replace(BLANK_SIGN, "")


def _reading(text: str, place: int) -> tuple[Symbols, str | None]:
    """The symbols, and the variable that keeps the one found. A lone `!` reads anything but the blank."""
    if text.startswith("!") and len(text) <= 2:
        return Symbols(frozenset([text[1:].replace(BLANK_SIGN, "")]), all_but=True), None
    if "}" in text and len(text) > 1:
        listed, _, variable = text.partition("}")
        symbols = listed.split(",")
        if any(len(each) != 1 for each in (*symbols, variable)) or variable in (BLANK_SIGN, "}"):
            message = "variables are set as in `a,b}w`, with one character for each symbol and for the name"
            raise SourceError(place, f"`{text[:40]}`: {message}")
        if "~" in symbols or "!" in symbols:
            raise SourceError(
                place, f"`{text[:40]}`: variables cannot be set from `~` or `!`; list the symbols"
            )
        return Symbols(frozenset(each.replace(BLANK_SIGN, "") for each in symbols)), variable
    symbol = _symbol(text, place)
    return ANYTHING if symbol is None else Symbols(frozenset([symbol])), None


def _move(text: str, place: int) -> int:
    if (move := text.strip().upper()) not in _MOVES:
        raise SourceError(place, f"the move `{move[:20]}` is not L, R or S")
    return _MOVES[move]


def read_transition(element: Element, names: dict[str, str], imported: ImportedMachine) -> Transition:
    """`names` has the name of each state's id."""
    place, tapes = place_of(element), _by_tape(element, imported.tapes)
    source, target = (text_of(element, tag).strip() for tag in ("from", "to"))
    if source not in names or target not in names:
        raise SourceError(place, "this transition's `from` or `to` is not the id of a state")
    moves = tuple(_move(text_of(tape, "move"), place) for tape in tapes)
    reads, keeps = zip(*(_reading(text_of(tape, "read"), place) for tape in tapes), strict=True)
    writes = tuple(_symbol(text_of(tape, "write"), place) for tape in tapes)
    if any(variable and keeps.count(variable) > 1 for variable in keeps):
        raise SourceError(place, "this transition sets one variable from two tapes; give each its own")
    if (only_reads := element.get("block", "false")) not in ("true", "false"):
        raise SourceError(place, f"a transition's `block` is `true` or `false`, not `{only_reads[:20]}`")
    if only_reads == "true":
        if any(
            text_of(tape, "write") not in ("", "~") or text_of(tape, "move") not in ("", "S")
            for tape in tapes
        ):
            imported.note(
                place, 'a transition with `block="true"` only reads, so its `write` and `move` do nothing'
            )
        writes, moves = (None,) * imported.tapes, (0,) * imported.tapes
    return Transition(names[source], names[target], reads, keeps, writes, moves, place)


def note_overlaps(transitions: list[Transition], imported: ImportedMachine) -> None:
    """Once for each state where a rule with a wildcard reads something that another rule does."""
    rules_from: dict[str, dict[Transition, int]] = defaultdict(dict)
    for each in transitions:
        rules_from[each.source].setdefault(each._replace(place=0), each.place)
    for source, rules in rules_from.items():
        for rule, place in rules.items():
            wild = next((symbols for symbols in rule.reads if symbols.all_but), None)
            if wild and any(other is not rule and common(rule.reads, other.reads) for other in rules):
                imported.note(
                    place,
                    f"this rule with `{'!' if wild.named else '~'}` overlaps another of `{source}`; "
                    "a run may take either, but JFLAP takes only the first",
                )
                break
