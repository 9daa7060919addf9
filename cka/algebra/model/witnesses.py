"""What shows that an algebraic claim is false: a type for each kind, and its JSON."""

from typing import Any, Literal, NamedTuple, assert_never

Side = Literal["left", "right"]


class PomsetWitness(NamedTuple):
    pomset: str
    side: Side


class GuardedWitness(NamedTuple):
    """A run of a program with tests: what holds at the start, and then each action with what holds after it."""

    string: str
    side: Side


class SolutionWitness(NamedTuple):
    pomset: str
    side: Side
    variable: str
    problem: Literal["not a solution", "not least"]


class SubstitutionWitness(NamedTuple):
    """Terms for the names, under which the hypotheses hold and only one side has the pomset."""

    pomset: str
    side: Side
    assignment: dict[str, str]


class AlgebraWitness(NamedTuple):
    size: int
    tables: dict[str, Any]
    assignment: dict[str, int]


AlgebraicWitness = PomsetWitness | GuardedWitness | SolutionWitness | SubstitutionWitness | AlgebraWitness


def witness_json(witness: AlgebraicWitness) -> dict[str, Any]:
    match witness:
        case PomsetWitness() | SolutionWitness():
            return {"kind": "pomset", **witness._asdict()}
        case GuardedWitness():
            return {"kind": "guarded", **witness._asdict()}
        case SubstitutionWitness():
            return {"kind": "substitution", **witness._asdict()}
        case AlgebraWitness():
            return {"kind": "algebra", **witness._asdict()}
        case _:
            assert_never(witness)
