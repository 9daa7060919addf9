"""What it means for a run to have an output."""

from cka.core.expressions import Expression
from cka.core.expressions.evaluation import number_of, value_of
from cka.machines.model.machines import Inputs
from cka.machines.model.patterns import Pattern
from cka.machines.semantics.inputs import values_in
from cka.machines.semantics.interpreter import Run
from cka.machines.semantics.patterns import matches

Expected = str | Pattern | Expression


def has_output(run: Run, expected: Expected, inputs: Inputs) -> bool:
    return is_expected(run.output, expected, run.text, inputs)


def is_expected(output: str, expected: Expected, text: str, inputs: Inputs) -> bool:
    """Whether the output is this text, matches this pattern, or is this expression's value on the input."""
    if isinstance(expected, str):
        return output == expected
    if isinstance(expected, Pattern):
        return matches(expected, output)
    value = value_of(expected, values_in(text, inputs))
    return value is not None and value == (
        output if isinstance(value, str) else number_of(output, inputs.highest_first)
    )


def ending(run: Run) -> str | None:
    """What `agrees with` compares: the output of an accepting run."""
    return run.output if run.end == "accepted" else None
