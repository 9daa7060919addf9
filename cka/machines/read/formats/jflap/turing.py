"""JFLAP's Turing machines. The machine and the bodies of its blocks are read, and then written out flat.

An element that is passed over could be a misspelt rule, or a part of another kind of machine, so each is
either understood or refused.
"""

import re
from collections import Counter
from itertools import product
from xml.etree.ElementTree import Element

from cka.language.source import SourceError
from cka.machines.read.formats.imported import ImportedMachine, ImportedRule, OnTape
from cka.machines.read.formats.jflap.blocks import TOP, Body, flattened
from cka.machines.read.formats.jflap.elements import place_of, text_of
from cka.machines.read.formats.jflap.rules import Transition
from cka.machines.read.formats.jflap.transitions import BLANK_SIGN, TAPE_PARTS, note_overlaps, read_transition
from cka.machines.read.formats.jflap.variables import without_variables
from cka.search.reachability import depth_first

_TAPE_COUNTS = ("1", "2", "3", "4", "5")
_STATE_PARTS = ("x", "y", "label", "tag", "initial", "final")
_PARTS = {
    "state": _STATE_PARTS,
    "block": _STATE_PARTS,
    "transition": ("from", "to", *TAPE_PARTS, "controlx", "controly"),
}
_OWN_TAGS = {"structure", "type", "tapes", "automaton", "note", *_PARTS, *_STATE_PARTS, *_PARTS["transition"]}
_PLAIN_TAG = re.compile(r"Machine\d+")  # version 6.4 saves a plain state as a block with such a tag
_LAYOUT = ("x", "y", "label", "controlx", "controly")


def _tape_count(root: Element) -> int:
    counts = [((each.text or "").strip(), each) for each in root.iter("tapes")]
    for count, each in counts:
        if count not in _TAPE_COUNTS or len(each):
            raise SourceError(place_of(each), f"`tapes` is a number from 1 to {_TAPE_COUNTS[-1]}")
        if count != counts[0][0]:
            raise SourceError(place_of(each), f"this `tapes` differs from the first, which is {counts[0][0]}")
    for each in root.iter():
        if each.tag not in TAPE_PARTS and each.get("tape", "1") != "1":
            raise SourceError(place_of(each), "only `read`, `write` and `move` can name a `tape`")
    return int(counts[0][0]) if counts else 1


def _unknown(element: Element, parent: Element) -> SourceError:
    return SourceError(
        place_of(element),
        f"this `{element.tag[:40]}` has no meaning in a Turing machine's `{parent.tag}`; correct or remove it",
    )


def _is_filled(body: Element) -> bool:
    return any(part.tag != "note" for part in body)


def _outline(body: Element) -> Counter[object]:
    """Its states and transitions, without their layout and order."""
    return Counter(
        (
            each.tag,
            each.get("id"),
            each.get("block"),
            frozenset((part.tag, part.get("tape"), part.text) for part in each if part.tag not in _LAYOUT),
        )
        for each in body
        if each.tag in _PARTS
    )


def _state_names(states: list[Element]) -> dict[str, str]:
    """Each id's name. A name that several states have gets the id added."""
    labels = [" ".join(each.get("name", "").split()) or f"q{each.get('id')}" for each in states]
    uses, names = Counter(labels), dict[str, str]()
    for element, name in zip(states, labels, strict=True):
        if (number := element.get("id", "").strip()) in names or not number:
            raise SourceError(place_of(element), "each state needs an `id` of its own")
        if uses[name] > 1:
            while name in uses:
                name += f"_{' '.join(number.split())}"
            uses[name] = 1
        names[number] = name
    return names


class _Reader:
    def __init__(self, root: Element, imported: ImportedMachine) -> None:
        self.root, self.imported = root, imported
        self.top = next(iter(root.findall("automaton")), root)
        self.tags = {text_of(block, "tag") for block in root.iter("block")} - _OWN_TAGS
        self.first: dict[str, Element] = {}  # the body that each tag stands for
        for each in root.iter():
            if each.tag in self.tags:
                self.first.setdefault(each.tag, each)
        self.outlines = {tag: _outline(body) for tag, body in self.first.items()}
        self.filled = {tag for tag, body in self.first.items() if _is_filled(body)}

    def bodies(self) -> dict[str, Body]:
        """The machine's own, and each that it uses."""
        if self.top is not self.root:
            self._require_known(self.root, has_states=False)
        found = {TOP: self._body(self.top)}
        for tag in depth_first(found[TOP].blocks.values(), lambda tag: found[tag].blocks.values()):
            if tag not in found:
                found[tag] = self._body(self.first[tag])
        return found

    def _require_known(self, parent: Element, has_states: bool) -> None:
        frame = (self.top, self.root.find("type"))
        for each in parent:
            if has_states and each.tag in _PARTS:
                for part in each:
                    if part.tag not in _PARTS[each.tag]:
                        raise _unknown(part, each)
            elif each.tag in self.first:
                if each is not self.first[each.tag] and _outline(each) != self.outlines[each.tag]:
                    message = (
                        f"this `{each.tag[:40]}` differs from the file's first, which all its blocks use"
                    )
                    self.imported.note(place_of(each), message)
            elif not (
                each.tag in ("note", "tapes")
                or each in frame
                or (_PLAIN_TAG.fullmatch(each.tag) and not len(each))
            ):
                raise _unknown(each, parent)

    def _body_tag(self, state: Element) -> str | None:
        """None for a plain state."""
        if state.tag == "state":
            if any(tag.text in self.filled for tag in state.findall("tag")):
                raise SourceError(
                    place_of(state), "a `state` has no body; make this one a `block`, or remove its `tag`"
                )
            return None
        tag = text_of(state, "tag")
        if tag and tag not in self.first and not _PLAIN_TAG.fullmatch(tag):
            message = (
                f"the body of the building block `{tag[:40]}` is not in this file; save it again from JFLAP"
            )
            raise SourceError(place_of(state), message)
        return tag if tag in self.filled else None

    def _body(self, element: Element) -> Body:
        self._require_known(element, has_states=True)
        elements = [each for each in element if each.tag in ("state", "block")]
        names = _state_names(elements)
        states = dict(zip(names.values(), elements, strict=True))
        starts = [name for name, each in states.items() if each.find("initial") is not None]
        if not starts:
            where = "" if element is self.top else f" in the building block `{element.tag[:40]}`"
            raise SourceError(place_of(element), f"no state is initial{where}; mark one in JFLAP")
        if len(starts) > 1:
            raise SourceError(place_of(states[starts[1]]), "a second state is marked as initial; keep one")
        finals = [name for name, each in states.items() if each.find("final") is not None]
        blocks = {name: tag for name, each in states.items() if (tag := self._body_tag(each))}
        accepting = set(finals if element is self.top else ())  # inner final states mean nothing
        transitions = []
        for each in element.findall("transition"):
            rule = read_transition(each, names, self.imported)
            if rule.source in accepting:
                message = f"this rule is dropped, since a run accepts on entering `{rule.source}`"
                self.imported.warn(rule.place, message)
            else:
                transitions.append(rule)
        note_overlaps(transitions, self.imported)
        return Body(list(states), starts[0], finals, blocks, transitions, place_of(element))


def _add(rule: Transition, imported: ImportedMachine) -> None:
    choices = [
        [OnTape(None, writes, move, symbols.named)]
        if symbols.all_but
        else [OnTape(symbol, writes, move) for symbol in sorted(symbols.named)]
        for symbols, writes, move in zip(rule.reads, rule.writes, rule.moves, strict=True)
    ]
    for tapes in product(*choices):
        imported.add(ImportedRule.over(rule.source, rule.target, tapes), rule.place)


def _note_one_tape_forms(rules: list[Transition], imported: ImportedMachine) -> None:
    for rule in rules:
        if any(rule.keeps) or any(symbols.all_but and symbols.named for symbols in rule.reads):
            message = "`!` and variables mean the same here as on one tape, but JFLAP has them only on one"
            imported.note(rule.place, message)
            return


def read_turing(root: Element, imported: ImportedMachine) -> None:
    imported.blanks, imported.tapes = BLANK_SIGN, _tape_count(root)
    bodies = _Reader(root, imported).bodies()
    top = bodies[TOP]
    imported.finals = top.finals
    written = [rule for body in bodies.values() for rule in body.transitions]
    imported.also_read = {char for rule in written for symbols in rule.reads for char in symbols.named}
    if imported.tapes > 1:
        _note_one_tape_forms(written, imported)
    rules, imported.start = without_variables(flattened(bodies, imported.tapes), top.start, top.finals)
    for rule in rules:
        _add(rule, imported)
