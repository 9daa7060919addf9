"""What one file can see at the declaration in hand: its terms and its facts, which have separate names."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from cka.core.boolean import literal
from cka.core.claims import Entry
from cka.core.errors import InputError
from cka.core.limits import DEFAULT_TIMEOUT
from cka.core.terms import Op, Term, action
from cka.language import syntax
from cka.language.elaboration.families.numbers import Numbers
from cka.language.elaboration.families.patterns import (
    HOLE,
    Patterns,
    error_key,
    numbers_in,
    overlap,
)
from cka.language.elaboration.families.templates import TemplateExpander
from cka.language.elaboration.namespaces import Ambiguous, Index, Namespace
from cka.language.elaboration.records import CommandMeaning, Origin, Records, Uses
from cka.language.elaboration.symbols import LocalSymbol, Symbol, SymbolTable, keyword_of
from cka.language.elaboration.term_lints import TermLints
from cka.language.source import Source, SourceError
from cka.language.spelling import suggestion

T = TypeVar("T")
_EAGER_WORK = 100_000  # subterms that a file's large substitutions may copy while it is being read


@dataclass(eq=False)
class Parametric:
    """A `let` with parameters. Its body is read anew for each use, in the scope where it was written."""

    written: syntax.ParametricLet
    indices: tuple[str, ...]  # the parameters in its name
    numbers: Mapping[str, int]  # those of the `for` loops around it
    scope: "Scope"
    instances: dict[tuple[tuple[int, ...], tuple[Term, ...]], Term] = field(default_factory=dict)


class Member(NamedTuple):
    """What a name of a `Parametric` stands for, before it is given any terms."""

    definition: Parametric
    indices: tuple[int, ...]

    @property
    def numbers(self) -> Numbers:
        """Those in force in the definition's body."""
        definition = self.definition
        indices = dict(zip(definition.indices, self.indices, strict=True))
        return Numbers({**definition.numbers, **indices}, self._constant)

    def _constant(self, name: syntax.Name) -> int | None:
        """A parameter hides a constant of its name."""
        if any(each.text == name.text for each in self.definition.written.body.parameters):
            raise parameter_as_number(name.text, 0)
        return self.definition.scope.numbers().constant(name)


def parameter_as_number(name: str, offset: int) -> SourceError:
    fix = f"for a number, use a family, as in `let f_{{{name}}} = ...`"
    return SourceError(offset, f"`{name}` is a parameter, which is a term, not a number or a variable; {fix}")


class Subject(ABC):
    """A definition that claims are about, but that is no term, such as a machine."""

    @abstractmethod
    def not_a_term(self, name: str) -> str:
        """The error for its use in a term."""

    def not_in_brackets(self, name: str) -> str | None:
        """The error for `x [name := ...]` or `x [name]`, if that looks like a command with no `.` before it."""
        return None

    def not_a_number(self, name: str) -> str | None:
        """The error for its use in an index, a size or a range, if it looks like a number."""
        return None


@dataclass(frozen=True)
class Constant(Subject):
    """`const n = 3`."""

    value: int

    def not_a_term(self, name: str) -> str:
        return f"`{name}` is a constant, not a term; a count is written in braces, as in `a^{{{name}}}`"


Meaning = Term | Subject | Member


class CommandReader(NamedTuple):
    """What the domain that gives commands their meaning does for the others. The functions raise `SourceError`."""

    read: Callable[[syntax.Command, "Scope", Container[str]], CommandMeaning]
    # `Task.commands`, for these actions and their meanings, in the claim at this place.
    table: Callable[[Mapping[Term, CommandMeaning], syntax.Node], tuple[Any, ...]]
    # On the plain actions in these terms that were probably meant to be programs.
    warnings: Callable[[Sequence[Term], "Scope"], Iterator[str]]


def system_behind(meaning: Meaning | None) -> Term | None:
    """The system that a definition names. An automaton's name stands for its solution at the start."""
    if isinstance(meaning, Term) and meaning.op == Op.SOLUTION:
        return meaning.args[0]
    return meaning if isinstance(meaning, Term) and meaning.op == Op.SYSTEM else None


def _is_variable(meaning: Meaning | InputError, name: str) -> bool:
    return isinstance(meaning, Subject) and bool(meaning.not_in_brackets(name))


class Scope:
    def __init__(
        self, source: Source, sibling: "Scope | None" = None, timeout: float = DEFAULT_TIMEOUT
    ) -> None:
        """A scope can include only those that go back to the same first `sibling`."""
        self.source = source
        self.terms: Namespace[Meaning] = Namespace(sibling.terms.index if sibling else Index())
        self.facts: Namespace[Entry] = Namespace(sibling.facts.index if sibling else Index())
        self.templates = TemplateExpander(timeout)
        self.lints: TermLints = TermLints(sibling.lints if sibling else None)
        self.records: Records = sibling.records if sibling else Records()
        self.command_reader: CommandReader | None = None
        self.uses: Uses = {}  # in the terms of the declaration in hand
        self.symbols: SymbolTable | None = None  # nothing is recorded without one
        self._declaration = syntax.Node(0, 0)
        self._locals: dict[str, list[LocalSymbol]] = {}  # of that declaration
        self.eager_work = _EAGER_WORK
        self.has_tests = False  # whether it or an import declares any
        self.has_variables = False  # likewise
        self._patterns: Patterns = sibling._patterns if sibling else Patterns()
        self._first_places: dict[tuple[object, str], int] = {}
        self._used_actions: dict[str, Term] = {}
        self._declares_actions = False
        self._later: Scope | None = None  # what a snapshot's scope has become

    def snapshot(self) -> "Scope":
        """The names as they can be seen now, whatever is defined or imported later."""
        frozen = copy(self)
        frozen.terms, frozen.facts, frozen._later = self.terms.snapshot(), self.facts.snapshot(), self
        return frozen

    def include(self, other: "Scope", standard: bool = False) -> None:
        self.terms.include(other.terms, standard)
        self.facts.include(other.facts, standard)
        self.has_tests |= other.has_tests
        self.has_variables |= other.has_variables

    def hide_terms(self) -> None:
        """The standard library offers only theorems: the tests of `std:kat` are not its importer's."""
        self.terms, self.has_tests, self.has_variables = Namespace(self.terms.index), False, False

    def redefined_actions(self, other: "Scope") -> list[str]:
        """The names that this file has used as actions, and that the other one defines."""
        return [
            name
            for name, used in self._used_actions.items()
            if any(other.terms.has(key) and other.terms.peek(key) is not used for key in self._keys(name))
        ]

    def define(self, name: syntax.Name, meaning: Meaning) -> None:
        """The name may be a family's pattern."""
        if used := self._clash(name.text, self._used_actions):
            fix = "define it first, or rename it (for recursion, write a `system`)"
            raise SourceError(name.start, f"`{used}` is defined after its use as an action; {fix}")
        self._define_term(name, meaning)
        self.has_variables |= _is_variable(meaning, name.text)
        if isinstance(meaning, Term):
            self.lints.keep(name.text, meaning)
            self.records.origins[name.text, meaning] = Origin(self.source, int(name.start), self.uses)

    def adopt(self, name: str, meaning: Meaning | InputError) -> None:
        """Take over, as it is, what another scope defined."""
        self.terms.define(name, meaning)
        self.has_tests |= meaning is literal(name)
        self.has_variables |= _is_variable(meaning, name)
        if HOLE in name:
            self._patterns.add(name)

    def define_fact(self, name: syntax.Name, entry: Entry) -> None:
        self._define(self.facts, name, name.text, entry)

    def declare_action(self, name: syntax.Name) -> None:
        self._declares_actions = True
        if self.terms.own.get(name.text) is not action(name.text):
            self._define_term(name, action(name.text))

    def declare_test(self, name: syntax.Name) -> None:
        self.has_tests = True
        if self.terms.own.get(name.text) is not literal(name.text):
            self.define(name, literal(name.text))

    def _clash(self, name: str, others: Mapping[str, object]) -> str | None:
        """One of the others that stands for a name which this name or pattern does too."""
        if HOLE not in name:
            return next((key for key in self._keys(name) if key in others), None)
        stem = name.partition("_")[0]
        return next((each for each in others if each.startswith(stem) and overlap(name, each)), None)

    def _define_term(self, name: syntax.Name, meaning: Meaning) -> None:
        self._define(self.terms, name, self._clash(name.text, self.terms.own) or name.text, meaning)
        if HOLE in name.text:
            self._patterns.add(name.text)

    def _define(self, namespace: Namespace[T], name: syntax.Name, rival: str, meaning: T) -> None:
        if (first := self._first_places.get((namespace, rival))) is not None:
            shown = rival if HOLE in name.text else name.text
            where = f"in this file, first on line {self.source.line(first)}"
            raise SourceError(name.start, f"`{shown}` is defined twice {where}; rename one")
        self._first_places[namespace, name.text] = name.start
        namespace.define(name.text, meaning)
        self._record_definition(namespace, name.text, name)

    def define_error(self, name: syntax.Name, cause: InputError, is_fact: bool) -> None:
        """The name's declaration has an error."""
        namespace: Namespace[Any] = self.facts if is_fact else self.terms
        key = error_key(name.text) if isinstance(name, syntax.Indexed) else name.text
        namespace.define(key, cause)
        self._record_definition(namespace, key, name)

    def _keys(self, name: str) -> list[str]:
        return [name, *self._patterns.fitting(name)]

    def peek_member(self, name: str) -> Member | None:
        """The instance of an indexed definition that the name seems to be, for a look ahead that reports nothing."""
        for pattern in self._patterns.fitting(name):
            if isinstance(found := self.terms.peek(pattern), Member):
                return Member(found.definition, numbers_in(name, pattern))
        return None

    def family_like(self, name: str) -> Parametric | None:
        """An indexed definition whose names differ from this one only in how many numbers they have."""
        found = map(self.terms.peek, self._patterns.with_other_indices(name))
        return next((each.definition for each in found if isinstance(each, Member)), None)

    def lookup(self, name: syntax.Word) -> Meaning | None:
        self.record_use(name)
        key, found = _find(self.terms, name, self._keys(name.text))
        if isinstance(found, Term):
            self.lints.recall(name.text, found)
        return Member(found.definition, numbers_in(name.text, key)) if isinstance(found, Member) else found

    def numbers(self, indices: Mapping[str, int] | None = None) -> Numbers:
        """What a formula can use here: these indices, and the constants."""
        return Numbers(indices or {}, self._constant)

    def _constant(self, name: syntax.Name) -> int | None:
        found = self.lookup(name)
        if isinstance(found, Subject) and (message := found.not_a_number(name.text)):
            raise SourceError(0, message)
        return found.value if isinstance(found, Constant) else None

    def fact(self, name: syntax.Name) -> Entry | None:
        return _find(self.facts, name, [name.text])[1]

    def meaning(self, name: syntax.Word) -> Meaning:
        """What a name in a term stands for: its definition, or else the action of that name."""
        if (found := self.lookup(name)) is not None:
            return found
        if self._later and self._later.lookup(name) not in (None, action(name.text)):
            fix = "a definition can use only those above it, and not itself"
            raise SourceError(name.start, f"`{name.text}` is defined after this use; {fix}")
        if self._declares_actions:
            hint = suggestion(name.text, self.terms.similar(name.text)) or "; add it to the `actions` line"
            raise SourceError(name.start, f"`{name.text}` is neither a declared action nor defined{hint}")
        return self._used_actions.setdefault(name.text, action(name.text))

    def command(self, written: syntax.Command, parameters: Container[str]) -> Term:
        """`parameters` are those of the definition that it stands in, which hide other meanings of their names."""
        assert self.command_reader
        return self.records.action_for(self.command_reader.read(written, self, parameters))

    def definitions(self) -> dict[str, Term]:
        return {
            name: meaning
            for name, meaning in self.terms.visible()
            if isinstance(meaning, Term) and meaning not in (action(name), literal(name))
        }

    def begin_declaration(self, written: syntax.Node) -> None:
        self._declaration, self._locals, self.uses = written, {}, {}

    def _record_definition(self, namespace: Namespace[T], key: str, name: syntax.Name) -> None:
        if self.symbols and key:
            symbol = Symbol(keyword_of(self._declaration, self.source), name, self._declaration, self.source)
            namespace.symbols.setdefault(key, symbol)
            self.symbols.definitions.setdefault(name.start, symbol)

    def record_local(
        self, kind: str, name: syntax.Word, whole: syntax.Node, visible: syntax.Node | None = None
    ) -> None:
        """A name that is in scope only in the `visible` text, or else in the declaration in hand."""
        if self.symbols:
            symbol, visible = Symbol(kind, name, whole, self.source), visible or self._declaration
            self._locals.setdefault(name.text, []).append(LocalSymbol(symbol, visible.start, visible.end))
            self.symbols.local_definitions.setdefault(name.start, symbol)

    def record_use(self, name: syntax.Word, is_fact: bool = False) -> None:
        if self.symbols and name.start not in self.symbols.uses and (symbol := self.symbol(name, is_fact)):
            self.symbols.uses[name.start] = symbol

    def symbol(self, name: syntax.Word, is_fact: bool = False) -> Symbol | None:
        for local in self._local_symbols(name.text, name.start) if self._locals else ():
            if local.is_fact == is_fact:
                return local
        if is_fact:
            return self.facts.symbol(_with_error_key(self.facts, name, [name.text]))
        return self.terms.symbol(_with_error_key(self.terms, name, self._keys(name.text)))

    def visible_symbols(self, offset: int) -> Iterator[tuple[str, Symbol]]:
        """With their names or patterns, the latest first."""
        for name in reversed(self._locals):
            yield from ((name, each) for each in self._local_symbols(name, offset))
        for namespace in (self.facts, self.terms):
            for name in reversed(namespace.index.names):
                if symbol := namespace.symbol([name]):
                    yield name, symbol

    def _local_symbols(self, name: str, offset: int) -> Iterator[Symbol]:
        return (
            each.symbol for each in reversed(self._locals.get(name, ())) if each.start <= offset <= each.end
        )


def _with_error_key(namespace: Namespace[T], name: syntax.Word, keys: list[str]) -> list[str]:
    return [error_key(name.text), *keys] if "_" in name.text and name.text not in namespace.own else keys


def _find(namespace: Namespace[T], name: syntax.Word, keys: list[str]) -> tuple[str, T | None]:
    try:
        return namespace.find(_with_error_key(namespace, name, keys))
    except Ambiguous:
        raise SourceError(name.start, f"`{name.text}` is defined in two imported files; rename one") from None
