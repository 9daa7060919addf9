"""The drawing of a witness, as DOT."""

from typing import Any

from cka.language.elaboration.theorems import algebraic_terms
from cka.run.loader import read_term
from cka.core.boolean import name_of, tests_in
from cka.core.claims import Task
from cka.machines.model.machines import MachineClaim, Path
from cka.algebra.show.drawings import guarded_diagrams, hasse_diagrams
from cka.programs.show.lanes import lanes_drawing
from cka.machines.show.spacetime import spacetime_drawing
from cka.algebra.semantics.pomset import Pomset


def witness_drawing(task: Task, witness: dict[str, Any]) -> str | None:
    """None if it has no pomset or run. Raises `InputError` if it is too large."""
    claim, text = task.claim, witness.get("string") or witness.get("pomset")
    if text and task.theory == "kat":
        tests = map(name_of, tests_in(*algebraic_terms(claim)))
        return guarded_diagrams([read_term(text, tests=tests)])
    if text:
        return hasse_diagrams([Pomset(read_term(text))])
    if witness.get("kind") == "trace":
        return lanes_drawing(witness)
    if witness.get("kind") == "run" and isinstance(claim, MachineClaim):
        machine = next(each for each in claim.machines if each.name == witness["machine"])
        return spacetime_drawing(machine, Path(witness["input"], witness["steps"], witness["choices"]))
    return None
