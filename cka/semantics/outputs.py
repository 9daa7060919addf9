"""What it means for a run to have an output."""

from cka.model.expressions import Expression
from cka.model.machines import Inputs
from cka.semantics.arithmetic import number_of, value_of
from cka.semantics.inputs import numbers_in
from cka.semantics.interpreter import Run


def has_output(run: Run, expected: str | Expression, inputs: Inputs) -> bool:
    """Whether the output is this text, or this expression's value on the run's input."""
    if isinstance(expected, str):
        return run.output == expected
    number = number_of(run.output, inputs.highest_first)
    return number is not None and number == value_of(expected, numbers_in(run.text, inputs))


def ending(run: Run) -> str | None:
    """What `agrees with` compares: the output of an accepting run."""
    return run.output if run.end == "accepted" else None
