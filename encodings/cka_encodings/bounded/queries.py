"""What the methods share: their results, and queries that can be put off and taken up again."""

from collections.abc import Generator, Iterable, Mapping, Sequence
from itertools import count
from time import monotonic
from typing import NamedTuple, TypeVar

from cka_encodings.bounded.encoding import Encoding, Ending
from cka_encodings.bounded.text import any_of, asserted, declared, implies, instance
from cka_encodings.solver import Answer, Solver

FIRST_SECONDS = 0.5
_LINEAR_SETTINGS = {"arith.solver": 2, "relevancy": 0}  # about twice as fast on unrollings

Result = TypeVar("Result")
# It yields before each call of the solver, and is sent the seconds that are left in all.
Task = Generator[None, float, Result]


class Path(NamedTuple):
    states: tuple[tuple[int, ...], ...]
    rules: tuple[int, ...]  # one fewer
    ending: Ending


class Proof(NamedTuple):
    """Z3 answered `unsat` to each query that this method needs."""

    method: str


class Undecided(Exception):
    """The solver gave up on a query before its time was over, so more time would not help."""


def answer_within(solver: Solver, seconds: float, assuming: Iterable[str] = ()) -> Answer:
    """Raises `Undecided`. The clock tells that from a time-out, for which Z3 gives whatever reason it had last."""
    started = monotonic()
    answer = solver.check(seconds, assuming)
    if answer == "unknown" and monotonic() - started < seconds / 2:
        raise Undecided
    return answer


class Queries:
    """A solver that keeps what it is told, while each question is asked under an assumption of its own."""

    def __init__(self, encoding: Encoding) -> None:
        self.encoding, self.solver = (
            encoding,
            Solver(None, **(_LINEAR_SETTINGS if encoding.is_linear else {})),
        )
        self._numbers = count()

    def flag(self, term: str) -> str:
        """A new name that implies the term."""
        name = f"flag{next(self._numbers)}"
        self.solver.add(declared([name], "Bool") + asserted(implies(name, term)))
        return name

    def at(self, template: str, state: Sequence[str]) -> str:
        """The template in this state, with choices of its own."""
        choices = self.encoding.choices(f"for{next(self._numbers)}")
        self.solver.add(declared(choices, self.encoding.sort.name))
        return instance(template, state, choices)

    def flags(self, templates: Mapping[Ending, str], state: Sequence[str]) -> dict[Ending, str]:
        possible = {ending: template for ending, template in templates.items() if template != "false"}
        terms = self.at("\n".join(possible.values()), state).splitlines()
        return dict(zip(possible, map(self.flag, terms), strict=True))

    def is_possible(self, *terms: str) -> Task[bool]:
        """Whether one of the terms can hold. False is Z3's `unsat`, and nothing else."""
        if any_of(terms) == "false":
            return False
        assumption, seconds = self.flag(any_of(terms)), FIRST_SECONDS
        while True:
            left = yield
            answer = answer_within(self.solver, min(seconds, left), [assumption])
            if answer != "unknown":
                return answer == "sat"
            seconds *= 2

    def values(self, names: Iterable[str]) -> tuple[int, ...]:
        return tuple(self.solver.whole_number(name, self.encoding.sort.width) for name in names)
