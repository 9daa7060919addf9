"""The truth of a formula's atoms at one point of a run, as the bits of a number."""

from functools import cache

from cka.programs.explore.interpreter import Interpreter
from cka.programs.model.formulas import TEMPORAL, Connective, Formula, Happened, Holds, atoms_of
from cka.programs.model.program import State


def is_temporal(formula: Formula) -> bool:
    if not isinstance(formula, Connective):
        return False
    return formula.operator in TEMPORAL or any(map(is_temporal, formula.operands))


def invariant_of(formula: Formula) -> Formula | None:
    """The operand of `always`, if the formula has no other temporal operator."""
    match formula:
        case Connective("always", (operand,)) if not is_temporal(operand):
            return operand
    return None


class Valuations:
    def __init__(self, interpreter: Interpreter, formula: Formula) -> None:
        self._bits = {atom: 1 << at for at, atom in enumerate(dict.fromkeys(atoms_of(formula)))}
        self._tests = [
            (bit, interpreter.test(atom.expression))
            for atom, bit in self._bits.items()
            if isinstance(atom, Holds)
        ]
        actions = {atom.action: bit for atom, bit in self._bits.items() if isinstance(atom, Happened)}
        self.after_move = [
            actions.get(move.parties[0].action or "", 0) if move.shown else 0
            for move in interpreter.program.moves
        ]
        invariant = invariant_of(formula)
        self.has_invariant = invariant is not None
        self.meets_invariant = cache(lambda bits: invariant is None or self._holds(invariant, bits))

    def of_state(self, state: State) -> int:
        """Evaluates every test. Raises `Faulted`."""
        return sum([bit for bit, test in self._tests if test(state)])

    def _holds(self, formula: Formula, bits: int) -> bool:
        if not isinstance(formula, Connective):
            return bool(bits & self._bits[formula])
        values = [self._holds(operand, bits) for operand in formula.operands]
        match formula.operator:
            case "not":
                return not values[0]
            case "and":
                return all(values)
            case "or":
                return any(values)
            case "->":
                return values[1] or not values[0]
        raise ValueError(f"`{formula.operator}` has no value at a single point")
