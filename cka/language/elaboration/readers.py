"""What elaboration asks of each domain: to read the definitions and claims that are its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from cka.core.claims import Entry, Statement, Task
from cka.core.theories import ClaimTheory
from cka.language import syntax
from cka.language.elaboration.scope import CommandReader, Meaning, Scope
from cka.language.elaboration.terms import TermReader
from cka.language.source import Source, SourceError

NO_PARALLEL = (
    "`||` and `<*>` are not allowed in `kat`, the theory of claims with tests: with the exchange law, every action "
    "would preserve every test. For threads that share a variable, declare it with `var`, and use commands: `[x := 1]`"
)
OpenFile = Callable[[syntax.String], Source]  # the file that a string names. Raises `SourceError`


class Assumed(NamedTuple):
    """A hypothesis of an `assume` block, read where it stands."""

    written: syntax.Hypothesis
    statement: Statement


class Theorem(NamedTuple):
    """A theorem as it is written, with what is in force where it stands."""

    written: syntax.TheoremDeclaration
    scope: Scope
    terms: TermReader
    theory: ClaimTheory
    assumed: Sequence[Assumed]

    @property
    def theory_of_runs(self) -> ClaimTheory:
        """For a claim about runs. `shared` is a theory of laws, and says nothing of steps."""
        return "cka" if self.theory == "shared" else self.theory

    def require_automatic(self) -> None:
        """For every kind of claim but a law."""
        place = self.written.name.start
        if self.assumed:
            raise SourceError(place, "a claim of this kind takes no hypotheses; move it out of the `assume`")
        if self.written.proof is not None:
            raise SourceError(place, "a claim of this kind is checked automatically; remove its proof")

    def require_no_tests(self) -> None:
        """For a claim about runs, once its terms are read."""
        if self.terms.tested:
            raise SourceError(
                self.terms.tested.start, "a run performs only actions, so this cannot have a test"
            )
        if self.theory == "kat" and self.terms.parallel:
            raise SourceError(self.terms.parallel.start, NO_PARALLEL)


@dataclass
class ReadClaim:
    """A domain's share of an `Entry`."""

    task: Task
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    cites: list[Entry] = field(default_factory=list)
    step_offsets: list[int] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)


class Reader(Protocol):
    """Each function gives None for what is another domain's, and raises `SourceError` for an error."""

    command_reader: CommandReader | None

    def read_definition(
        self, written: syntax.Definition | syntax.DataDeclaration, scope: Scope, open_file: OpenFile
    ) -> Meaning | None: ...

    def read_claim(self, theorem: Theorem) -> ReadClaim | None: ...


def command_reader_of(readers: Sequence[Reader]) -> CommandReader | None:
    return next((each.command_reader for each in readers if each.command_reader), None)
