"""A file's declarations, in order, become a module.

An error invalidates what its declaration would have defined: a name, the theory, or for an import every name that the
file does not define itself. Whatever uses that is broken in turn, without an error of its own, so no theorem is
ever checked with a meaning that it would not have once the error is fixed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, cast

from cka.core.claims import Blocked, Entry
from cka.core.errors import InputError
from cka.core.theories import CLAIM_THEORIES, ClaimTheory
from cka.language import syntax
from cka.language.elaboration.fact_names import require_free_name
from cka.language.elaboration.families.expansion_size import COST_OF_A_REPEAT
from cka.language.elaboration.families.numbers import Numbers
from cka.language.elaboration.families.templates import ExpansionTooLarge
from cka.language.elaboration.namespaces import RestsOnError
from cka.language.elaboration.parametric import define_parametric
from cka.language.elaboration.readers import Assumed, Reader, command_reader_of
from cka.language.elaboration.scope import Constant, Scope
from cka.language.elaboration.term_lints import Lint
from cka.language.elaboration.terms import TermReader
from cka.language.elaboration.theorems import read_theorem, with_assumed
from cka.language.files import Files, Link
from cka.language.printing import claim_text
from cka.language.source import Source, SourceError


@dataclass(eq=False)
class Module:
    scope: Scope
    entries: list[Entry | Blocked] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    errors: list[InputError] = field(default_factory=list)  # its own, in order
    first_error: InputError | None = None  # its own or an import's
    theory: ClaimTheory = "cka"  # that of its last `theory` line so far
    # By the offset of a declaration, and only if the scope records symbols:
    scopes: dict[int, Scope] = field(default_factory=dict)  # as they stood there
    fully_read: set[int] = field(default_factory=set)  # every use in these is recorded

    def scope_before(self, offset: int) -> Scope:
        """That of the first declaration from this offset on."""
        start = min((start for start in self.scopes if start >= offset), default=None)
        return self.scope if start is None else self.scopes[start]


def as_theory(name: str) -> ClaimTheory:
    for theory in CLAIM_THEORIES:
        if name == theory:
            return theory
    raise InputError(f"there is no theory `{name}`; the theories are {', '.join(CLAIM_THEORIES)}")


class _Context(NamedTuple):
    """What the `for` and `assume` blocks around a declaration give it."""

    numbers: Numbers
    assumed: tuple[Assumed, ...] = ()
    broken: InputError | None = None  # why the hypotheses are not known
    lints: tuple[Lint, ...] = ()  # in the hypotheses


class ModuleReader:
    """The loader follows the imports, and hands every other declaration to `declare`."""

    def __init__(self, module: Module, path: Path, files: Files, readers: Sequence[Reader]) -> None:
        self._readers = readers
        self._module = module
        self._scope = module.scope
        self._scope.command_reader = command_reader_of(readers)
        self._path = path
        self._files = files
        self._theory_error: InputError | None = None
        self._reported: dict[tuple[object, ...], InputError] = {}

    def follow(self, target: syntax.String, imports: bool) -> Path:
        """The file that the string names. Raises `SourceError`."""
        self._module.links.append(link := Link(target.text, imports))
        try:
            return self._files.follow(self._path, link)
        except InputError as error:
            raise SourceError(target.start, error.message) from None

    def include(self, written: syntax.Import, other: Module) -> None:
        self._begin(written, _Context(self._scope.numbers()))
        self._module.first_error = self._module.first_error or other.first_error
        for name in self._scope.redefined_actions(other.scope):
            message = f"this import defines `{name}` after its use as an action; move the import up"
            self._scope.terms.define(name, self.report(SourceError(written.path.start, message)))
        self._scope.include(other.scope, Link(written.path.text, True).standard)

    def report(self, error: SourceError | InputError) -> InputError:
        """Of the errors at one place, which a `for` can repeat, only the first is kept."""
        placed = (
            self._scope.source.error(error.offset, error.message) if isinstance(error, SourceError) else error
        )
        if self._reported.setdefault((placed.file, placed.line, placed.column), placed) is placed:
            self._module.errors.append(placed)
        self._module.first_error = self._module.first_error or placed
        return placed

    def lose_names(self, cause: InputError) -> None:
        self._scope.terms.missing = self._scope.facts.missing = cause

    def declare(self, written: syntax.Local) -> None:
        self._scope.templates.begin_declaration()
        checked = len(self._module.entries)
        try:
            self._declare(written, _Context(self._scope.numbers()))
        except ExpansionTooLarge as error:
            del self._module.entries[checked:]
            self._mark_broken(
                written.inner if isinstance(written, syntax.Template) else written, self.report(error)
            )

    def _begin(self, written: syntax.Node, context: _Context) -> None:
        scope = self._scope
        scope.begin_declaration(written)
        scope.lints.current = list(context.lints)
        if scope.symbols:
            for hypothesis, _ in context.assumed:
                if hypothesis.name:
                    # The cursor may be past the end of a half-typed theorem.
                    rest = syntax.Node(written.start, len(scope.source.text))
                    scope.record_local("hypothesis", hypothesis.name, hypothesis, rest)
            if written.start not in self._module.scopes:
                self._module.scopes[written.start] = scope.snapshot()

    def _declare(self, written: syntax.Local, context: _Context) -> None:
        attempted = written.inner if isinstance(written, syntax.Template) else written
        self._begin(attempted, context)
        try:
            if isinstance(written, syntax.ForBlock):
                self._repeat(written, context)
            elif isinstance(written, syntax.AssumeBlock):
                self._assume(written, context)
            elif isinstance(written, syntax.ParametricLet):
                define_parametric(written, self._scope, context.numbers)
            elif isinstance(written, syntax.Unreadable):
                raise SourceError(written.offset, written.message)
            else:
                plain = cast(syntax.Plain, self._scope.templates.plain(written, context.numbers))
                attempted = plain
                self._define(plain, context)
                if self._scope.symbols:
                    self._module.fully_read.add(plain.start)
        except ExpansionTooLarge:
            raise
        except (SourceError, InputError) as error:
            self._mark_broken(attempted, self.report(error))
        except RestsOnError as rests:
            self._mark_broken(attempted, rests.cause)
            if isinstance(attempted, syntax.TheoremDeclaration):
                is_template = isinstance(written, syntax.Template) and attempted is written.inner
                self._block(attempted, context, rests.cause, is_template)

    def _repeat(self, written: syntax.ForBlock, context: _Context) -> None:
        templates = self._scope.templates
        for numbers in templates.rounds(written, context.numbers):
            templates.charge(COST_OF_A_REPEAT * len(written.body), written.start)
            for declaration in written.body:
                self._declare(declaration, context._replace(numbers=numbers))

    def _assume(self, written: syntax.AssumeBlock, context: _Context) -> None:
        try:
            terms = TermReader(self._scope)
            hypotheses = self._scope.templates.expand(written.hypotheses, context.numbers).items
            assumed = [Assumed(each, terms.statement(each.statement)) for each in hypotheses]
            context = context._replace(
                assumed=(*context.assumed, *assumed), lints=tuple(self._scope.lints.current)
            )
        except (SourceError, InputError) as error:
            context = context._replace(broken=self.report(error))
        except RestsOnError as rests:
            context = context._replace(broken=rests.cause)
        for declaration in written.body:
            self._declare(declaration, context)

    def _define(self, written: syntax.Plain, context: _Context) -> None:
        scope = self._scope
        match written:
            case syntax.TheoremDeclaration():
                require_free_name(written.name)
                if cause := self._theory_error or context.broken:
                    raise RestsOnError(cause)
                entry = read_theorem(written, scope, self._module.theory, self._readers, context.assumed)
                scope.define_fact(written.name, entry)
                self._module.entries.append(entry)
            case syntax.Actions():
                for name in written.names:
                    scope.declare_action(name)
            case syntax.Tests():
                for name in written.names:
                    scope.declare_test(name)
            case syntax.ConstDeclaration():
                if written.name.text in syntax.EXPRESSION_WORDS:
                    message = (
                        f"`{written.name.text}` is a word of expressions; give the constant another name"
                    )
                    raise SourceError(written.name.start, message)
                scope.define(written.name, Constant(int(written.value.text)))
            case syntax.TheoryLine():
                try:
                    self._module.theory, self._theory_error = as_theory(written.name.text), None
                except InputError as error:
                    raise SourceError(written.name.start, error.message) from None
            case _:
                meanings = (reader.read_definition(written, scope, self._open) for reader in self._readers)
                scope.define(written.name, next(each for each in meanings if each is not None))

    def _open(self, target: syntax.String) -> Source:
        return self._files.source(self.follow(target, imports=False))

    def _block(
        self, written: syntax.TheoremDeclaration, context: _Context, cause: InputError, is_template: bool
    ) -> None:
        """A template could not be expanded, for want of a constant, so it is shown as it is written."""
        source, name, claim = self._scope.source, written.name.text, written.claim
        if is_template:
            name = source.text[written.name.start : written.name.end] or name
            text = " ".join(source.text[claim.start : claim.end].split())
        else:
            text = claim_text(with_assumed(claim, context.assumed))
        line, offset = source.line(written.start), int(written.start)
        self._module.entries.append(
            Blocked(name, source.name, line, text, written.expected, self._module.theory, cause, offset)
        )

    def _mark_broken(self, written: syntax.Local, cause: InputError) -> None:
        intent = _intent(written)
        if intent.any_name:
            self.lose_names(cause)
        if intent.theory:
            self._theory_error = cause
        for name in intent.terms:
            self._scope.define_error(name, cause, is_fact=False)
        for name in intent.facts:
            self._scope.define_error(name, cause, is_fact=True)


def _intent(written: syntax.Local) -> syntax.Intent:
    match written:
        case syntax.Unreadable():
            return written.intent
        case syntax.ForBlock() | syntax.AssumeBlock() | syntax.Template():
            return syntax.Intent([], [], any_name=True)
        case syntax.Actions() | syntax.Tests():
            listed = all(isinstance(each, syntax.Name) for each in written.names)
            return syntax.Intent(written.names, []) if listed else syntax.Intent([], [], any_name=True)
        case syntax.EnumDeclaration():
            if not all(isinstance(each, syntax.Name) for each in written.values):
                return syntax.Intent([], [], any_name=True)
            return syntax.Intent([written.name, *written.values], [])
        case syntax.TheoryLine():
            return syntax.Intent([], [], theory=True)
        case syntax.TheoremDeclaration():
            return syntax.Intent([], [written.name])
        case _:
            return syntax.Intent([written.name], [])
