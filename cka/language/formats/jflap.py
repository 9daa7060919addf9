"""JFLAP's XML files."""

import re
from collections import Counter, defaultdict
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from cka.language.formats.draft import Draft, DraftRule
from cka.language.formats.jflap_automata import read_acceptor
from cka.language.source import Misread

_MOVES = {"L": -1, "S": 0, "R": 1, "": 1}
_BLANK = "□"
_PLACE = " offset"  # no attribute of the file can have this name
_STATE_PARTS = ("x", "y", "label", "tag", "initial", "final")
_PARTS = {
    "state": _STATE_PARTS,
    "block": _STATE_PARTS,
    "transition": ("from", "to", "read", "write", "move", "controlx", "controly"),
}


def _parse(text: str, draft: Draft) -> Element:
    parser, builder = expat.ParserCreate(), TreeBuilder()
    skipped = text[: len(text) - len(text.lstrip())].count("\n")

    def offset(line: int, column: int) -> int:
        return draft.source.offset(line + skipped, column + 1)

    def here() -> int:
        return offset(parser.CurrentLineNumber, parser.CurrentColumnNumber)

    def refuse(*_: object) -> None:
        raise Misread(here(), "a DOCTYPE and its entities are not supported; JFLAP writes none, so remove it")

    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler = lambda tag, attributes: builder.start(
        tag, {**attributes, _PLACE: str(here())}
    )
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        message = f"this XML is damaged: {expat.ErrorString(error.code)}; save it again from JFLAP"
        raise Misread(offset(error.lineno, error.offset), message) from None
    return builder.close()


def _place(element: Element) -> int:
    return int(element.attrib[_PLACE])


def _text(element: Element, tag: str) -> str:
    """A space is a symbol, alone or after `!`; other white space comes from laying the file out."""
    children = element.findall(tag)
    if len(children) > 1 or any(len(child) for child in children):
        raise Misread(_place(children[-1]), f"`{element.tag}` takes one `{tag}`, with only text in it")
    text = element.findtext(tag) or ""
    return text if text in (" ", "! ") else text.strip()


def _require_plain(root: Element, body: Element) -> None:
    if root.tag != "structure" or root.find("type") is None:
        raise Misread(_place(root), "this XML is not a JFLAP file, which has a `structure` with a `type`")
    if (kind := _text(root, "type")) not in ("turing", "turingbb"):
        raise Misread(
            _place(root), f"JFLAP's kind `{kind[:40]}` is not supported, only `turing`, `fa`, `re` and `pda`"
        )
    tapes = [each for each in root.iter("tapes") if (each.text or "").strip() != "1"]
    for each in tapes + [each for each in root.iter() if each.get("tape", "1") != "1"]:
        raise Misread(_place(each), "a machine with several tapes is not supported; it must have one")
    filled = {each.tag: any(part.tag != "note" for part in each) for each in (*root, *body)}
    for each in body:
        tag = _text(each, "tag") if each.tag == "block" else ""
        if each.get("block") == "true" or (tag and filled.get(tag, not re.fullmatch(r"Machine\d+", tag))):
            raise Misread(
                _place(each), "building blocks are not supported; draw the machine with plain states"
            )


def _require_known(root: Element, body: Element) -> None:
    """An element that is passed over could be a misspelt rule, or a part of another kind of machine."""
    bodies = {_text(block, "tag") for block in body.findall("block")}
    for parent in dict.fromkeys([root, body]):
        known = {"note", "tapes", *bodies, *(_PARTS if parent is body else ())}
        for each in parent:
            empty_body = re.fullmatch(r"Machine\d+", each.tag) and len(each) == 0
            if not (each.tag in known or each is body or each is root.find("type") or empty_body):
                raise _unknown(each, parent)
    for parent in body:
        for each in parent:
            if parent.tag in _PARTS and each.tag not in _PARTS[parent.tag]:
                raise _unknown(each, parent)


def _unknown(element: Element, parent: Element) -> Misread:
    return Misread(
        _place(element),
        f"this `{element.tag[:40]}` has no meaning in a Turing machine's `{parent.tag}`; correct or remove it",
    )


def _read_states(body: Element, draft: Draft) -> dict[str, str]:
    """Each id's name. A name that several states have gets the id added."""
    elements = [each for each in body if each.tag in ("state", "block")]
    labels = [" ".join(each.get("name", "").split()) or f"q{each.get('id')}" for each in elements]
    uses, names = Counter(labels), dict[str, str]()
    for element, name in zip(elements, labels, strict=True):
        if (number := element.get("id", "").strip()) in names or not number:
            raise Misread(_place(element), "each state needs an `id` of its own")
        if uses[name] > 1:
            while name in uses:
                name += f"_{' '.join(number.split())}"
            uses[name] = 1
        names[number] = name
        if element.find("final") is not None:
            draft.finals.append(name)
        if element.find("initial") is not None:
            if draft.start:
                raise Misread(_place(element), "a second state is marked as initial; keep one")
            draft.start = name
    if not draft.start:
        raise Misread(_place(body), "no state is initial; mark one in JFLAP")
    return names


def _symbol(text: str, transition: Element) -> str | None:
    if len(text) > 1:
        what = "variables are" if "}" in text else "a symbol of several characters is"
        raise Misread(
            _place(transition), f"`{text[:40]}`: {what} not supported; write a rule for each symbol"
        )
    return None if text == "~" else text.replace(_BLANK, "")


def _excluded(reads: str) -> frozenset[str]:
    """`!x` reads anything but x, and a lone `!` anything but the blank."""
    negated = reads.startswith("!") and len(reads) <= 2
    return frozenset([reads[1:].replace(_BLANK, "")] if negated else [])


def _note_overlap(rules: dict[DraftRule, int], draft: Draft) -> None:
    """The rules are one state's, each with its place. Two wildcards always share some symbol."""
    wild = next((rule for rule in rules if rule.reads is None), None)
    if wild and any(rule is not wild and rule.reads not in wild.unless for rule in rules):
        draft.note(
            rules[wild],
            f"this rule with `{'!' if wild.unless else '~'}` overlaps another of `{wild.source}`; "
            "a run may take either, but JFLAP takes only the first",
        )


def read_jflap(text: str, draft: Draft) -> Draft:
    root = _parse(text, draft)
    if acceptor := read_acceptor(root, draft, _place):
        return acceptor
    body = next(iter(root.findall("automaton")), root)
    _require_plain(root, body)
    _require_known(root, body)
    names = _read_states(body, draft)
    rules_from: dict[str, dict[DraftRule, int]] = defaultdict(dict)
    draft.blanks, finals = _BLANK, set(draft.finals)
    for each in body.findall("transition"):
        source, target, reads, writes, move = (
            _text(each, tag) for tag in ("from", "to", "read", "write", "move")
        )
        source, target, move = source.strip(), target.strip(), move.strip().upper()
        if source not in names or target not in names:
            raise Misread(_place(each), "this transition's `from` or `to` is not the id of a state")
        if move not in _MOVES:
            raise Misread(_place(each), f"the move `{move[:20]}` is not L, R or S")
        unless = _excluded(reads)
        symbols = None if unless else _symbol(reads, each), _symbol(writes, each)
        if names[source] in finals:
            draft.warn(
                _place(each), f"this rule is dropped, since a run accepts on entering `{names[source]}`"
            )
        else:
            rule = DraftRule(names[source], *symbols, _MOVES[move], names[target], unless)
            draft.add(rule, _place(each))
            rules_from[rule.source].setdefault(rule, _place(each))
    for rules in rules_from.values():
        _note_overlap(rules, draft)
    return draft
