"""JFLAP's finite automata, regular expressions and pushdown automata, and the finite automata of JFLAP 8.

Each element must be one that its parent is known to have: one that is passed over could be a misspelt move.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple
from xml.etree.ElementTree import Element

from cka.language.source import SourceError
from cka.machines.read.formats.acceptors import BOTTOM, Acceptor, Automaton, Move, acceptor, determinized
from cka.machines.read.formats.imported import ImportedMachine
from cka.machines.read.formats.jflap.expressions import expression_automaton

_WIDEST_RANGE = 1_000
_NAMES = {"fa": "a finite automaton", "re": "a regular expression", "pda": "a pushdown automaton"}
_DRAWING_8 = ("state_point_map", "control_point_map", "state_label_map", "note_map")
_PARTS_8 = ("input_alph", "state_set", "final_states", "transition_set", "start_state")
_RANGE = re.compile(r"\[(.)(.)(.)\]")  # JFLAP does not look at the middle character
_EPSILONS = "εϵɛΛ"  # and other signs for the empty word, besides JFLAP's own `λ`
# Characters that stand for themselves, though their writer often means something else.
_LABEL_SLIPS = {
    ",": "a comma in a label is a character to be read; for a choice, draw a transition for each symbol",
    " ": "a space in a label is a character to be read",
    "!": "`!` in a label is a character; for all symbols but one, draw a transition for each of the others",
    **{
        char: f"`{char}` in a label is a character; for an empty move, leave the label empty"
        for char in f"λ{_EPSILONS}"
    },
}
_STACK_SLIPS = {
    char: f"`{char}` in `pop` or `push` is a stack symbol like any other; for none, leave it empty"
    for char in f", λ{_EPSILONS}"
}
_EXPRESSION_SLIPS = {
    " ": "a space in an expression is a character to be read",
    ",": "a comma in an expression is a character to be read; choice is `+`",
    "|": "`|` in an expression is a character to be read; choice is `+`",
    "[": "`[` in an expression is a character to be read; only round brackets group",
    **{
        char: f"`{char}` in an expression is a character to be read; the empty word is `!` or `λ`"
        for char in _EPSILONS
    },
    **{char: f"`{char}` in an expression is a character to be read, not the empty set" for char in "ø∅"},
}


class _State(NamedTuple):
    element: Element
    id: str
    name: str


def read_acceptor(
    root: Element, imported: ImportedMachine, place: Callable[[Element], int]
) -> Acceptor | None:
    """None if the file is of none of these kinds, nor from JFLAP 8."""
    kind = root.findtext("type")
    if root.tag != "structure":
        return None
    if kind is None and root.get("type"):
        automaton = _Reader(imported, place, "a JFLAP 8 automaton").version_8(root)
    elif (kind := (kind or "").strip()) == "re":
        return _Reader(imported, place, _NAMES[kind]).expression(root)
    elif kind in _NAMES:
        automaton = _Reader(imported, place, _NAMES[kind]).graph(root, kind == "pda")
    else:
        return None
    if not automaton.finals and not automaton.has_stack:
        imported.warn(automaton.place, "no state is final, so no run accepts; mark a final state in JFLAP")
    return acceptor(automaton, imported)


class _Reader:
    def __init__(self, imported: ImportedMachine, place: Callable[[Element], int], what: str) -> None:
        self._imported = imported
        self._place = place
        self._what = what
        self._noted: set[str] = set()
        self._names: dict[str, str] = {}  # of the states, by id

    def expression(self, root: Element) -> Acceptor:
        """An expression has no choices of its own, so its machine should have none."""
        self._allow(root, "type", "expression", "note")
        self._field(root, "type")
        element = self._one(root, root.findall("expression"), "expression")
        text = self._characters(element, _EXPRESSION_SLIPS)
        choosing = acceptor(expression_automaton(text, self._place(element)), self._imported)
        if (deterministic := determinized(choosing)) is None:
            self._note(
                element, "this expression's deterministic machine is too large, so it gets one with choices"
            )
        return deterministic or choosing

    def graph(self, root: Element, has_stack: bool) -> Automaton:
        self._field(root, "type")
        if bodies := root.findall("automaton"):
            self._allow(root, "type", "automaton", "note")
        body = self._one(root, bodies or [root], "automaton")
        self._allow(body, "state", "transition", "note", *([] if bodies else ["type"]))
        automaton = Automaton(self._place(body), has_stack=has_stack)
        states = [
            _State(each, each.get("id", "").strip(), each.get("name", "")) for each in body.findall("state")
        ]
        self._name(states, automaton)
        for element, number, _ in states:
            self._allow(element, "x", "y", "label", "initial", "final")
            if self._is_marked(element, "final"):
                automaton.finals.add(self._names[number])
            if self._is_marked(element, "initial"):
                if automaton.start:
                    raise self._fault(element, "a second state is marked as initial; keep one")
                automaton.start = self._names[number]
        if not automaton.start:
            raise self._fault(body, "no state is initial; mark one in JFLAP")
        popped: dict[str, Element] = {}  # each symbol, with the first transition that pops it
        for each in body.findall("transition"):
            self._allow(
                each, "from", "to", "read", "controlx", "controly", *(["pop", "push"] if has_stack else [])
            )
            source, target = (self._state(each, self._field(each, tag)) for tag in ("from", "to"))
            pop, push = (self._label(each, tag, _STACK_SLIPS) for tag in ("pop", "push"))
            for symbol in pop:
                popped.setdefault(symbol, each)
            for word in self._words(each, self._label(each, "read", {}), has_stack):
                automaton.add(Move(source, target, word, pop, push), self._place(each))
        self._warn_about_stack(automaton, popped)
        return automaton

    def _warn_about_stack(self, automaton: Automaton, popped: dict[str, Element]) -> None:
        pushed = {BOTTOM, *(symbol for move in automaton.moves for symbol in move.push)}
        # A move that puts back what it pops cannot be the first to push that symbol.
        introduced = {
            BOTTOM,
            *(symbol for move in automaton.moves for symbol in set(move.push) - set(move.pop)),
        }
        for symbol, transition in popped.items():
            if symbol not in introduced:
                how = "is pushed only by transitions that pop it" if symbol in pushed else "is never pushed"
                self._imported.warn(
                    self._place(transition),
                    f"`{symbol}` {how}, so no transition that pops it is ever taken; "
                    f"the stack starts as `{BOTTOM}`, so pop that, or push `{symbol}` first",
                )
        if automaton.accepts_by_empty_stack and not any(
            BOTTOM in move.pop and not move.push.endswith(BOTTOM) for move in automaton.moves
        ):
            self._imported.warn(
                automaton.place,
                f"no state is final, and no transition removes the `{BOTTOM}` that the stack starts with, "
                f"so no run accepts; mark a final state, or pop `{BOTTOM}` to accept by empty stack",
            )

    def version_8(self, root: Element) -> Automaton:
        body = self._unwrapped(root)
        self._allow(body, "structure")
        for each in body:
            if each.get("type") not in _PARTS_8:
                raise self._fault(
                    each, f"a part `{each.get('type', '')[:40]}` has no meaning in {self._what}"
                )
        alphabet, states, finals, moves, start = (
            self._one(body, body.findall(f"structure[@type='{part}']"), part) for part in _PARTS_8
        )
        automaton = Automaton(self._place(body))
        for each in self._all(alphabet, "symbol"):
            if len(symbol := self._characters(each, {})) != 1:
                raise self._fault(each, f"the symbol `{symbol[:40]}` is not one character; rename it")
            automaton.letters.add(symbol)
        undeclared = set(f" λ{_EPSILONS}") - automaton.letters  # JFLAP 8 may show these, and not mean them
        self._name([self._state_8(each) for each in self._all(states, "state")], automaton)
        automaton.finals = {self._known_8(each) for each in self._all(finals, "state")}
        if len(start) == 0:
            raise self._fault(start, "no state is initial; mark one in JFLAP")
        automaton.start = self._known_8(self._one(start, self._all(start, "state"), "state"))
        for each in self._all(moves, "fsa_trans"):
            self._allow(each, "from", "to", "input")
            source, target = (
                self._known_8(self._one(each, each.findall(tag), tag)) for tag in ("from", "to")
            )
            label = self._label(each, "input", {})
            if undeclared.intersection(label):
                raise self._fault(each, f"`{label[:40]}` has a character that `input_alph` lacks; correct it")
            for word in self._words(each, label, has_stack=False):
                automaton.add(Move(source, target, word), self._place(each))
        return automaton

    def _unwrapped(self, element: Element) -> Element:
        """The automaton inside JFLAP 8's window and drawing."""
        while (kind := element.get("type", "")) in ("editor_panel", "transition_graph"):
            inner = self._one(element, element.findall("structure"), "structure")
            if inner.get("type") in ("transition_graph", "fsa"):  # or else its kind is the fault to name
                self._allow(element, "structure", *_DRAWING_8)
            element = inner
        if kind != "fsa":
            problem = f"JFLAP 8's kind `{kind[:40]}` is not supported, only its finite automata (`fsa`)"
            raise self._fault(element, f"{problem}; save it from JFLAP 7")
        if (mode := element.get("mode", "Default mode")) != "Default mode":
            raise self._fault(element, f"JFLAP 8's `{mode[:40]}` is not supported; use its default mode")
        return element

    def _state_8(self, element: Element) -> _State:
        self._allow(element, "id", "name")
        return _State(element, self._field(element, "id"), self._field(element, "name"))

    def _known_8(self, element: Element) -> str:
        return self._state(element, self._state_8(element).id)

    def _name(self, states: list[_State], automaton: Automaton) -> None:
        """A name that several states have gets the id added."""
        labels = [" ".join((state.name.strip() or f"q{state.id}").split()) for state in states]
        uses = Counter(labels)
        for state, name in zip(states, labels, strict=True):
            if state.id in self._names or not state.id:
                raise self._fault(state.element, "each state needs an `id` of its own")
            if uses[name] > 1:
                while name in uses:
                    name += f"_{' '.join(state.id.split())}"
                uses[name] = 1
            self._names[state.id] = name
        automaton.states = list(self._names.values())

    def _state(self, user: Element, number: str) -> str:
        if number not in self._names:
            raise self._fault(
                user, f"this `{user.tag}` names `{number[:40]}`, which is not the id of a state"
            )
        return self._names[number]

    def _is_marked(self, state: Element, tag: str) -> bool:
        if self._field(state, tag) not in ("", "true"):
            raise self._fault(state, f"`{tag}` takes no text; write `<{tag}/>`, or leave it out")
        return state.find(tag) is not None

    def _words(self, transition: Element, label: str, has_stack: bool) -> list[str]:
        """What a transition with this label may read."""
        bounds = _RANGE.fullmatch(label)
        if not (bounds or set("[-]") <= set(label)):
            self._note_slips(transition, label, _LABEL_SLIPS)
            if re.fullmatch(r"\[.+\]", label):
                self._note(
                    transition, "a label in square brackets is read whole, unless it is a range like `[a-z]`"
                )
            return [label]
        shown = f"`{label[:40]}`"
        if has_stack:
            raise self._fault(
                transition, f"{shown}: a pushdown automaton has no ranges; give each symbol a transition"
            )
        if not bounds:
            raise self._fault(
                transition, f"{shown}: a range is a whole label, like `[a-z]`; give each a transition"
            )
        first, middle, last = bounds.groups()
        codes = range(ord(first), ord(last) + 1)
        if not codes:
            raise self._fault(transition, f"the range {shown} is empty; put its lower end first")
        if len(codes) > _WIDEST_RANGE:
            raise self._fault(
                transition, f"the range {shown} is over the limit of {_WIDEST_RANGE:,} characters"
            )
        if middle != "-" and len(codes) > 2:
            self._note(
                transition, f"{shown} is the range of all characters from `{first}` to `{last}`, as in JFLAP"
            )
        return [self._typable(transition, chr(code)) for code in codes]

    def _label(self, transition: Element, tag: str, slips: dict[str, str]) -> str:
        found = transition.findall(tag)
        return self._characters(self._one(transition, found, tag), slips) if found else ""

    def _characters(self, element: Element, slips: dict[str, str]) -> str:
        """Spaces count, unless a line break at an end shows that they come from laying the file out."""
        self._allow(element)
        text = element.text or ""
        if "\n" in text:
            text = text.strip()
        for char in dict.fromkeys(text):
            self._typable(element, char)
        self._note_slips(element, text, slips)
        return text

    def _note_slips(self, element: Element, text: str, slips: dict[str, str]) -> None:
        for char in dict.fromkeys(text):
            if char in slips:
                self._note(element, slips[char])

    def _typable(self, element: Element, char: str) -> str:
        if not char.isprintable() or not unicodedata.is_normalized("NFC", char):
            raise self._fault(element, f"the character U+{ord(char):04X} cannot be a symbol; remove it")
        return char

    def _field(self, parent: Element, tag: str) -> str:
        if not (found := parent.findall(tag)):
            return ""
        self._allow(self._one(parent, found, tag))
        return (found[0].text or "").strip()

    def _one(self, parent: Element, found: list[Element], what: str) -> Element:
        if len(found) != 1:
            where = found[1] if found else parent
            raise self._fault(where, f"`{parent.tag}` takes one `{what}`, and this has {len(found)}")
        return found[0]

    def _all(self, parent: Element, tag: str) -> list[Element]:
        self._allow(parent, tag)
        return list(parent)

    def _allow(self, parent: Element, *tags: str) -> None:
        """Without tags, it may hold only text; with them, only such elements."""
        for each in parent:
            if each.tag not in tags:
                problem = f"this `{each.tag[:40]}` has no meaning in the `{parent.tag}` of {self._what}"
                raise self._fault(each, f"{problem}; correct or remove it")
        if tags and (stray := "".join([parent.text or "", *(each.tail or "" for each in parent)]).strip()):
            raise self._fault(
                parent, f"the text `{stray[:40]}` has no meaning in this `{parent.tag}`; remove it"
            )
        if parent.tag in ("transition", "fsa_trans", "read", "input", "pop", "push"):
            for name in filter(str.isidentifier, parent.attrib):
                raise self._fault(parent, f"the attribute `{name[:40]}` has no meaning in {self._what}")

    def _note(self, element: Element, message: str) -> None:
        if message not in self._noted:
            self._noted.add(message)
            self._imported.note(self._place(element), message)

    def _fault(self, element: Element, message: str) -> SourceError:
        return SourceError(self._place(element), message)
