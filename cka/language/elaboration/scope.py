"""What one file can see at the declaration in hand: its terms and its facts, which have separate names."""

from typing import NamedTuple, TypeVar

from cka.language import syntax
from cka.language.elaboration.namespaces import Ambiguous, Index, Namespace
from cka.language.formats.draft import Draft
from cka.language.source import Misread, Source
from cka.language.spelling import suggestion
from cka.model.claims import Entry
from cka.model.machines import Machine
from cka.terms import Op, Term, action

T = TypeVar("T")
_EAGER_WORK = 100_000  # subterms that a file's large substitutions may copy while it is being read


class NamedMachine(NamedTuple):
    machine: Machine
    draft: Draft | None = None  # if it came from another tool's format


Meaning = Term | NamedMachine


def system_behind(meaning: Meaning | None) -> Term | None:
    """The system that a definition names. An automaton's name stands for its solution at the start."""
    if isinstance(meaning, Term) and meaning.op == Op.SOLUTION:
        return meaning.args[0]
    return meaning if isinstance(meaning, Term) and meaning.op == Op.SYSTEM else None


class Scope:
    def __init__(self, source: Source, sibling: "Scope | None" = None) -> None:
        """A scope can include only those that go back to the same first `sibling`."""
        self.source = source
        self.terms: Namespace[Meaning] = Namespace(sibling.terms.index if sibling else Index())
        self.facts: Namespace[Entry] = Namespace(sibling.facts.index if sibling else Index())
        self.eager_work = _EAGER_WORK
        self._first_places: dict[tuple[object, str], int] = {}
        self._used_actions: dict[str, Term] = {}
        self._declares_actions = False

    def include(self, other: "Scope", standard: bool = False) -> None:
        self.terms.include(other.terms, standard)
        self.facts.include(other.facts, standard)

    def redefined_actions(self, other: "Scope") -> list[str]:
        """The names that this file has used as actions, and that the other one defines."""
        return [
            name
            for name, used in self._used_actions.items()
            if other.terms.has(name) and other.terms.peek(name) is not used
        ]

    def define(self, name: syntax.Name, meaning: Meaning) -> None:
        if name.text in self._used_actions:
            mend = "define it first, or rename it (for recursion, write a `system`)"
            raise Misread(name.start, f"`{name.text}` is defined after its use as an action; {mend}")
        self._define(self.terms, name, meaning)

    def define_fact(self, name: syntax.Name, entry: Entry) -> None:
        self._define(self.facts, name, entry)

    def declare_action(self, name: syntax.Name) -> None:
        self._declares_actions = True
        if self.terms.own.get(name.text) is not action(name.text):
            self._define(self.terms, name, action(name.text))

    def _define(self, namespace: Namespace[T], name: syntax.Name, meaning: T) -> None:
        if (first := self._first_places.get((namespace, name.text))) is not None:
            where = f"in this file, first on line {self.source.line(first)}"
            raise Misread(name.start, f"`{name.text}` is defined twice {where}; rename one")
        self._first_places[namespace, name.text] = name.start
        namespace.define(name.text, meaning)

    def lookup(self, name: syntax.Word) -> Meaning | None:
        return _find(self.terms, name)

    def fact(self, name: syntax.Name) -> Entry | None:
        return _find(self.facts, name)

    def meaning(self, name: syntax.Word) -> Meaning:
        """What a name in a term stands for: its definition, or else the action of that name."""
        if (found := self.lookup(name)) is not None:
            return found
        if self._declares_actions:
            hint = suggestion(name.text, self.terms.similar(name.text)) or "; add it to the `actions` line"
            raise Misread(name.start, f"`{name.text}` is neither a declared action nor defined{hint}")
        return self._used_actions.setdefault(name.text, action(name.text))

    def definitions(self) -> dict[str, Term]:
        return {
            name: meaning
            for name, meaning in self.terms.visible()
            if isinstance(meaning, Term) and meaning is not action(name)
        }

    def machines(self) -> dict[str, NamedMachine]:
        return {name: meaning for name, meaning in self.terms.visible() if isinstance(meaning, NamedMachine)}


def _find(namespace: Namespace[T], name: syntax.Word) -> T | None:
    try:
        return namespace.find(name.text)
    except Ambiguous:
        raise Misread(name.start, f"`{name.text}` is defined in two imported files; rename one") from None
