"""Questions about circuits, put to Z3 or written out for another solver."""

from cka_encodings.circuit import FALSE, Attainable, Circuit, Model, Question, TooLarge, text_of
from cka_encodings.solver import Solver

_UNITS_A_SOLVER = 1000  # to start one
_UNITS_A_GATE = 5  # to write it, and for Z3 to read it
_DEPOSIT_A_GATE, _FEW_GATES = 30, 5000  # towards simplifying a formula, for each gate beyond so many
_RLIMIT_A_UNIT = 50  # Z3's own count of its work
_UNITS_A_SLICE = 15_000
_FIRST_CONFLICTS = 500
_SHARED_MEGABYTES = 200


class NoAnswer(Exception):
    """Z3 said neither sat nor unsat."""


class _Search:
    def __init__(self, circuit: Circuit, all_memory: bool) -> None:
        circuit.work(_UNITS_A_SOLVER)
        self._circuit = circuit
        self._all_memory = all_memory
        self._solver = Solver("QF_FD")
        self._sent: list[int] = []
        self._paid = 0.0

    def require(self, literal: int) -> set[int] | None:
        """Add a constraint: the true variables of a model of all so far, or None if there is none."""
        if literal == FALSE:
            return None
        gates = self._circuit.cone(literal, self._sent)
        self._sent += gates
        # Reading and simplifying cannot be interrupted, so they are paid for beforehand.
        deposit = _DEPOSIT_A_GATE * max(0, len(gates) - _FEW_GATES)
        self._paid += deposit
        self._circuit.work(_UNITS_A_GATE * len(gates) + deposit)
        self._solver.add("\n".join([*self._circuit.definitions(gates), f"(assert {text_of(literal)})"]))
        if not self._is_satisfiable():
            return None
        return {
            gate for gate in self._sent if self._circuit.is_variable(gate) and self._solver.truth(f"g{gate}")
        }

    def _is_satisfiable(self) -> bool:
        """Beside other engines, Z3 stops after so many conflicts, and goes on with what it has learnt."""
        solver, conflicts = self._solver, _FIRST_CONFLICTS
        while True:
            if not self._all_memory:
                solver.set(max_conflicts=conflicts)
            answer = solver.check()
            units = max(0.0, solver.statistic("rlimit count") / _RLIMIT_A_UNIT - self._paid)
            self._paid += units
            self._circuit.spend(int(units))  # a search is never cheap because its circuit is narrow
            if answer != "unknown":
                return answer == "sat"
            if self._all_memory or "conflicts" not in solver.why_unknown():
                raise NoAnswer
            if solver.statistic("memory") > _SHARED_MEGABYTES:
                raise TooLarge(f"Z3 needs over {_SHARED_MEGABYTES} MB for it; --engine z3 allows more")
            if units < _UNITS_A_SLICE:
                conflicts *= 2


def _fixed(circuit: Circuit, literal: int, variables: list[int], true: set[int]) -> int:
    return circuit.specialised(literal, {each: each in true for each in variables})


def _free_in(circuit: Circuit, attainable: Attainable) -> list[int]:
    literal, choices = attainable
    return [gate for gate in circuit.cone(literal) if circuit.is_variable(gate) and gate not in choices]


def _required(circuit: Circuit, question: Question) -> int:
    return circuit.all((question.literal, *(each.literal for each in question.some)))


def solve(circuit: Circuit, question: Question, all_memory: bool) -> Model | None:
    """A candidate for which some choices attain one of `none` rules out all that those choices attain it for."""
    chosen = [each for each in question.none if each.choices]
    unchosen = [-_fixed(circuit, each.literal, list(each.choices), set()) for each in question.none]
    constraint = circuit.all((_required(circuit, question), *unchosen))
    if constraint == FALSE:
        return None
    search, free = _Search(circuit, all_memory), [_free_in(circuit, each) for each in chosen]
    while (candidate := search.require(constraint)) is not None:
        for (literal, choices), others in zip(chosen, free, strict=True):
            rest = _fixed(circuit, literal, others, candidate)
            answer = None if rest == FALSE else _Search(circuit, all_memory).require(rest)
            if answer is not None:
                constraint = -_fixed(circuit, literal, list(choices), answer)
                break
        else:
            return circuit.evaluate(candidate).__contains__
    return None


def _quantified(circuit: Circuit, attainable: Attainable) -> int:
    """An atom that binds the choices, and with them the names of the gates above."""
    gates = circuit.cone(attainable.literal)
    bound = " ".join(f"(g{gate} Bool)" for gate in gates if gate in attainable.choices)
    if not bound:
        return attainable.literal
    lets = [f"(let ((g{gate} {circuit.body(gate)}))" for gate in gates if not circuit.is_variable(gate)]
    lines = [f"(exists ({bound})", *lets, text_of(attainable.literal) + ")" * (len(lets) + 1)]
    return circuit.atom("\n".join(lines), _free_in(circuit, attainable))


def script(circuit: Circuit, questions: list[Question]) -> str:
    """SMT-LIB that is `sat` if the answer to one of the questions is yes."""
    literal = circuit.any(
        circuit.all((_required(circuit, question), *(-_quantified(circuit, each) for each in question.none)))
        for question in questions
    )
    definitions = list(circuit.definitions(circuit.cone(literal)))
    logic = "BV" if any("(exists " in each for each in definitions) else "QF_BV"
    return "\n".join(
        [f"(set-logic {logic})", *definitions, f"(assert {text_of(literal)})", "(check-sat)", ""]
    )
