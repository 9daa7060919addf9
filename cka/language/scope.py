"""The names that one file can see, and terms with those names resolved.

Terms and facts have separate names. A file's own names hide imported ones, which hide those of `std:`.
"""

from collections.abc import Mapping, Sequence
from typing import Generic, TypeVar

from cka.language.formats.draft import Draft
from cka.language.lexer import Token
from cka.language.source import DefinedTwice, Misread
from cka.language.spelling import suggestion
from cka.language.syntax import Mentions
from cka.model.claims import Entry
from cka.model.machines import Machine
from cka.model.systems import solution_at, system_of
from cka.terms import Op, Term, action, fold, rebuild, substitute, subterms

MAX_SUBTERMS = 2_000_000
T = TypeVar("T")


def system_behind(value: object) -> Term | None:
    """The system that a definition names. An automaton's name stands for its solution at the start."""
    if isinstance(value, Term) and value.op == Op.SOLUTION:
        return value.args[0]
    return value if isinstance(value, Term) and value.op == Op.SYSTEM else None


class Namespace(Generic[T]):
    def __init__(self) -> None:
        self.own: dict[str, T] = {}
        self._offsets: dict[str, int] = {}
        self._imported: dict[str, list[T]] = {}
        self._standard: dict[str, list[T]] = {}

    def define(self, name: Token, value: T) -> None:
        if name.value in self.own:
            raise DefinedTwice(name.start_pos, name.value, self._offsets[name.value])
        self._offsets[name.value] = name.start_pos
        self.own[name.value] = value

    def include(self, other: "Namespace[T]", standard: bool) -> None:
        offered = other._imported | {name: [value] for name, value in other.own.items()}
        mine = self._standard if standard else self._imported
        for table, source in ((self._standard, other._standard), (mine, offered)):
            for name, values in source.items():
                present = table.setdefault(name, [])
                present += [value for value in values if not any(value is each for each in present)]

    def find(self, name: Token) -> T | None:
        if name.value in self.own:
            return self.own[name.value]
        values = self._imported.get(name.value) or self._standard.get(name.value)
        if values and len(values) > 1:
            raise Misread(name.start_pos, f"`{name}` is defined in two imported files; rename one")
        return values[0] if values else None

    def visible(self) -> dict[str, T]:
        return {name: values[0] for name, values in (self._standard | self._imported).items()} | self.own


class Scope:
    def __init__(self) -> None:
        self.terms: Namespace[Term | Machine] = Namespace()
        self.facts: Namespace[Entry] = Namespace()
        self.drafts: dict[Machine, Draft] = {}  # of the machines that come from other tools' formats
        self._used_actions: set[str] = set()
        self._declared = False

    def include(self, other: "Scope", standard: bool = False) -> None:
        self.terms.include(other.terms, standard)
        self.facts.include(other.facts, standard)
        self.drafts |= other.drafts

    def clashes_with(self, other: "Scope") -> str | None:
        """A name that this file has used as an action, and that the other one defines."""
        offered = other.terms.visible().items()
        return next(
            (name for name, value in offered if name in self._used_actions and value is not action(name)),
            None,
        )

    def definitions(self) -> dict[str, Term]:
        return {
            name: value
            for name, value in self.terms.visible().items()
            if isinstance(value, Term) and value is not action(name)
        }

    def define(self, name: Token, value: Term | Machine) -> None:
        if name.value in self._used_actions:
            message = f"`{name}` is defined after its use as an action; define it first, or rename it"
            raise Misread(name.start_pos, message + " (for recursion, write a `system`)")
        self.terms.define(name, value)

    def declare_actions(self, names: list[Token]) -> None:
        self._declared = True
        for name in names:
            if self.terms.own.get(name.value) is not action(name.value):
                self.terms.define(name, action(name.value))

    def resolver(self, mentions: Mentions, local: Mapping[str, Term] | None = None) -> "Resolver":
        values = {}
        for name, token in mentions.items():
            if name.endswith("]"):  # the place of a `Loop[Y]`
                continue
            value = (local or {}).get(name) or self.terms.find(token)
            if isinstance(value, Machine):
                raise Misread(
                    token.start_pos,
                    f"`{name}` is a machine, not a term; compare them with `{name} refines TERM`",
                )
            if value is None and self._declared:
                hint = suggestion(name, self.terms.visible()) or "; add it to the `actions` line"
                raise Misread(token.start_pos, f"`{name}` is neither a declared action nor defined{hint}")
            if value is None:
                self._used_actions.add(name)
            elif value is not action(name):
                values[action(name)] = value
        return Resolver(values, mentions)


class Resolver:
    """Expands the definitions and substitutions in the terms of one declaration."""

    def __init__(self, values: dict[Term, Term], mentions: Mentions) -> None:
        self._values = values
        self._memo = dict(values)
        self._mentions = mentions

    def __call__(self, term: Term) -> Term:
        if not (self._values or term.ops & (Op.SUBST | Op.SOLUTION)):
            return term
        resolved = fold(term, self._combine, self._memo)
        self._require_terms([term], [resolved])
        return resolved

    def _require_terms(self, written: Sequence[Term], resolved: list[Term]) -> None:
        for name, term in zip(written, resolved, strict=True):
            if term.op == Op.SYSTEM:
                example = f"{name}[{system_of(term).variables[0]}]"
                message = f"`{name}` is a system, not a term; `{example}` is its least solution at a variable"
                raise Misread(self._mentions[name.label].start_pos, message)

    def _solution(self, term: Term, named: Term) -> Term:
        name, state = (arg.label for arg in term.args)
        system = system_behind(named)
        if system is None:
            message = f"`{name}` is not a system or automaton; a substitution is written `[a := b]`"
            raise Misread(self._mentions[name].start_pos, message)
        variables = system_of(system).variables
        if state not in variables:
            message = f"`{name}` has no variable or state `{state}`{suggestion(state, variables)}"
            raise Misread(self._mentions[term.label].start_pos, message)
        return solution_at(system, variables.index(state), term.label)

    def _combine(self, term: Term, args: list[Term]) -> Term:
        if term.op == Op.SOLUTION:
            return self._solution(term, args[0])
        self._require_terms(term.args, args)
        if term.op != Op.SUBST:
            return rebuild(term, args)
        names = [action(name) for name in term.label.split()]
        place = self._mentions[names[0].label]
        for name in names:
            if name in self._values:
                message = f"`{name}` is a definition; only an action can be replaced"
                raise Misread(self._mentions[name.label].start_pos, message)
        if args[0].ops & Op.SYSTEM:  # it waits until a worker has expanded the least solution
            return rebuild(term, args)
        result = substitute(args[0], dict(zip(names, args[1:], strict=True)))
        require_small([result], place)
        return result


def require_small(terms: list[Term], place: Token) -> None:
    if sum(term.size for term in terms) > MAX_SUBTERMS:
        for count, _ in enumerate(subterms(*terms)):
            if count >= MAX_SUBTERMS:
                raise Misread(place.start_pos, "this is over the limit of 2,000,000 distinct subterms")
