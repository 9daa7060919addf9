"""Claims and written proofs, with every name resolved.

Nothing here knows its place in a file: a step has a serial number, which `Entry.lines` turns into a
line. So moving a theorem leaves its task, and with it the cache key, unchanged.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, get_args

from cka.core.errors import InputError
from cka.core.limits import DEFAULT_TIMEOUT
from cka.core.terms import Term
from cka.core.theories import ClaimTheory
from cka.kernel.axioms import Relation

Sign = Literal["=", "<=", ">="]
Engine = Literal["auto", "z3", "native", "diagrams", "compiled"]
Method = Literal["simp", "decide", "smt", "sorry", "bool"]
METHODS: dict[str, Method] = {method: method for method in get_args(Method)}


class Statement(NamedTuple):
    left: Term
    sign: Sign
    right: Term

    @property
    def relation(self) -> Relation:
        """The same with `>=` turned round."""
        if self.sign == ">=":
            return Relation(self.right, self.left, False)
        return Relation(self.left, self.right, self.sign == "=")

    def __str__(self) -> str:
        return f"{self.left} {self.sign} {self.right}"


Claim = tuple[Any, ...]  # a record of one of the domains


class ByAxiom(NamedTuple):
    axiom: str  # its name in the paper


class ByMethod(NamedTuple):
    method: Method


class ByHypotheses(NamedTuple):
    """All of the theorem's own."""


class ByHypothesis(NamedTuple):
    number: int  # among the theorem's own


class ByHave(NamedTuple):
    chain: int  # its number in the task's proof


class ByTheorem(NamedTuple):
    citation: int  # its number in the task's citations
    shared: int = 0  # how many of its first hypotheses come from an `assume` that this theorem is in too


class BySystem(NamedTuple):
    system: Term


class Refused(NamedTuple):
    """What cannot be cited, and so makes its step invalid."""

    why: str


ReasonSource = ByAxiom | ByMethod | ByHypotheses | ByHypothesis | ByHave | ByTheorem | BySystem | Refused
Pins = tuple[tuple[Term, Term], ...]


class Reason(NamedTuple):
    """One name after `by`, and what it stands for."""

    name: str
    source: ReasonSource
    pins: Pins = ()


class ProofStep(NamedTuple):
    place: int
    sign: Sign
    term: Term
    reasons: tuple[Reason, ...]


class Chain(NamedTuple):
    """The proof of a `have`, or of the theorem itself."""

    name: str
    goal: Statement
    start: Term
    steps: tuple[ProofStep, ...]
    haves: tuple[int, ...] = ()  # the numbers of the chains directly inside it, which no later one can cite


class Citation(NamedTuple):
    name: str
    claim: Claim
    theory: ClaimTheory


def citation_tag(number: int) -> str:
    """The kernel's tag on what rests on a task's citation of this number."""
    return f"cited {number}"


class Task(NamedTuple):
    """All that a worker needs. `proof` lists each `have` before its uses, and the main chain last."""

    claim: Claim
    theory: ClaimTheory
    proof: tuple[Chain, ...] = ()
    citations: tuple[Citation, ...] = ()
    commands: tuple[Any, ...] = ()  # in `shared`, the record in which `programs` says what they mean


class Options(NamedTuple):
    timeout: float = DEFAULT_TIMEOUT
    memory: float = 4096
    certified: bool = False
    engine: Engine = "auto"
    proof: bool = False  # whether the outcome is to have its proof as text
    certificate: bool = False


class Request(NamedTuple):
    """What a worker is asked for: the task's outcome, its `Script`, or the census of its program."""

    task: Task
    options: Options
    wanted: Literal["outcome", "smt2", "census"] = "outcome"


@dataclass(eq=False, slots=True)
class Entry:
    """A `theorem` or `refute` in its file. `cites` runs parallel to the task's citations."""

    name: str
    file: str | None
    line: int | None
    text: str
    expected: Literal["proved", "refuted"]
    task: Task
    cites: list["Entry"] = field(default_factory=list, repr=False)
    lines: list[int] = field(default_factory=list)
    offset: int = 0  # in the file's text
    step_offsets: list[int] = field(default_factory=list)  # of each step's sign
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    assumed: int = 0  # how many of its first hypotheses come from `assume`
    files: dict[str, str] = field(default_factory=dict)  # where the subjects of the claim are defined
    error_here: Callable[[str], InputError] = field(
        default=InputError, repr=False
    )  # places a message at the claim


@dataclass(eq=False, slots=True)
class Blocked:
    """A `theorem` or `refute` that cannot be checked, since it rests on an input error."""

    name: str
    file: str | None
    line: int
    text: str
    expected: Literal["proved", "refuted"]
    theory: ClaimTheory
    cause: InputError
    offset: int
