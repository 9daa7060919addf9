"""Solving circuits: whether a literal can be true, and whether it can be false whatever is chosen."""

from collections.abc import Collection

from cka_encodings.circuit import FALSE, Circuit, text_of
from cka_encodings.solver import Solver


class NoAnswer(Exception):
    """Z3 said neither sat nor unsat."""


class _Search:
    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self._solver = Solver("QF_FD")
        self._sent: list[int] = []

    def require(self, literal: int) -> set[int] | None:
        """Add a constraint: the true variables of a model of all so far, or None if there is none."""
        gates = self._circuit.cone(literal, self._sent)
        self._sent += gates
        self._solver.add("\n".join([*self._circuit.definitions(gates), f"(assert {text_of(literal)})"]))
        answer = self._solver.check()
        if answer == "unknown":
            raise NoAnswer
        if answer == "unsat":
            return None
        return {
            gate for gate in self._sent if self._circuit.is_variable(gate) and self._solver.truth(f"g{gate}")
        }


def satisfy(circuit: Circuit, literal: int) -> set[int] | None:
    """Variables whose truth, with all others false, makes the literal true."""
    return None if literal == FALSE else _Search(circuit).require(literal)


def defeat(circuit: Circuit, goal: int, choices: Collection[int]) -> set[int] | None:
    """Values of the other variables for which no values of the `choices` reach the goal.

    Each candidate that some choices do answer rules out everything that those choices answer.
    """
    others = [gate for gate in circuit.cone(goal) if circuit.is_variable(gate) and gate not in choices]
    search = _Search(circuit)
    answer: set[int] | None = set()
    candidate = None
    while answer is not None:
        candidate = search.require(
            -circuit.specialised(goal, {choice: choice in answer for choice in choices})
        )
        if candidate is None:
            return None
        answer = satisfy(circuit, circuit.specialised(goal, {other: other in candidate for other in others}))
    return candidate


def script(circuit: Circuit, literal: int, universal: Collection[int] = ()) -> str:
    """SMT-LIB that is `sat` if the literal can be true, for all values of the `universal` variables."""
    gates = circuit.cone(literal)
    bound = [gate for gate in gates if gate in universal]
    if not bound:
        lines = ["(set-logic QF_BV)", *circuit.definitions(gates), f"(assert {text_of(literal)})"]
    else:
        inner = [gate for gate in gates if not circuit.is_variable(gate)]
        lines = [
            "(set-logic BV)",
            *circuit.definitions(g for g in gates if circuit.is_variable(g) and g not in universal),
        ]
        lines.append(f"(assert (forall ({' '.join(f'(g{gate} Bool)' for gate in bound)})")
        lines += [f"(let ((g{gate} {circuit.body(gate)}))" for gate in inner]
        lines.append(text_of(literal) + ")" * (len(inner) + 2))
    return "\n".join([*lines, "(check-sat)", ""])
