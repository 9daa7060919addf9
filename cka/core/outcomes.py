"""A task's answer, on the assumption that what it cites is true. There is one type for each verdict."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from cka.kernel.terms import Term

Witness = tuple[Any, ...]  # a record of the claim's domain
# What a search can report. Only the judge turns a `certificate` into the verdict `kernel`.
Evidence = Literal["certificate", "decision", "solver"]
UnknownReason = Literal["time", "memory", "hole", "dependency", "uncertified", "incomplete"]
_STRONGEST_FIRST: tuple[Evidence, ...] = ("certificate", "decision", "solver")


def weakest(*evidence: Evidence) -> Evidence:
    return max(evidence, key=_STRONGEST_FIRST.index, default="certificate")


class Cite(NamedTuple):
    """The step would be reached by this fact or method."""

    name: str
    instead: bool  # of its reasons, or else with them


class Unpin(NamedTuple):
    """The step would be reached if its reasons had no pinned values."""


class Drop(NamedTuple):
    """The step does not need the reasons of this name."""

    name: str


# A change to a step's reasons, which an editor can make.
QuickFix = Cite | Unpin | Drop


class ClaimWarning(NamedTuple):
    """A warning, with the number of the step that it is about."""

    text: str
    place: int | None = None
    fix: QuickFix | None = None


# On a provisional verdict for which a warning may still be found.
CUT_SHORT = ClaimWarning(
    "the check was cut short before all its warnings were found; allow more --timeout or --memory"
)


class Proved(NamedTuple):
    evidence: Evidence
    message: str = ""
    uses: tuple[int, ...] = ()  # the citations that the theorem rests on
    complete: bool | None = None  # of a machine claim with a bound: whether every run had halted
    warnings: tuple[ClaimWarning, ...] = ()
    proof: str = ""
    certificate: str = ""
    notes: tuple[str, ...] = ()
    solutions: tuple[tuple[Term, tuple[Term, ...]], ...] = ()  # the certificate's values for each system


class Refuted(NamedTuple):
    witness: Witness
    message: str
    complete: bool | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[ClaimWarning, ...] = ()


def refuted_by_a_fault(outcome: Refuted, fault: str) -> Refuted:
    """With the warning for a `refute` that passes for this reason."""
    text = f"this is refuted by a fault, which would refute any claim: {fault}"
    return outcome._replace(warnings=(*outcome.warnings, ClaimWarning(text)))


class Invalid(NamedTuple):
    """A step of the written proof does not hold. It has a witness if it is false."""

    place: int
    message: str
    witness: Witness | None = None
    warnings: tuple[ClaimWarning, ...] = ()
    later: tuple["Invalid", ...] = ()  # the other bad steps
    fix: QuickFix | None = None


class Unknown(NamedTuple):
    reason: UnknownReason
    message: str
    place: int | None = None
    warnings: tuple[ClaimWarning, ...] = ()


class BadInput(NamedTuple):
    """The claim has an input error that only a search could find. It gets no verdict."""

    message: str
    warnings: tuple[ClaimWarning, ...] = ()


Outcome = Proved | Refuted | Invalid | Unknown | BadInput


class Script(NamedTuple):
    """A claim as SMT-LIB, which a worker may be asked for in place of an outcome."""

    text: str


# Hands over the outcome that stands if the worker is stopped before it finds a better one.
Notify = Callable[[Outcome], None]
