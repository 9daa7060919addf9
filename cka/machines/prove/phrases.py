"""How a refutation names its input, and says what is wrong with an output."""

from cka.core.expressions.evaluation import number_of, value_of
from cka.machines.model.machines import Inputs
from cka.machines.model.patterns import Pattern
from cka.machines.semantics.inputs import numbers_in, values_in
from cka.machines.semantics.outputs import Expected
from cka.machines.simulate.traces import shortened

_LONGEST_NUMBER = 600  # bits of a number that is shown


def _number_text(number: int) -> str:
    bits = number.bit_length()
    return str(number) if bits <= _LONGEST_NUMBER else f"a number of {bits:,} bits"


def on_input(text: str, inputs: Inputs) -> str:
    values = numbers_in(text, inputs)
    numbers = ", ".join(f"{name} = {_number_text(value)}" for name, value in values.items())
    return f'on "{shortened(text)}"' + (f" ({numbers})" if numbers else "")


def output_text(output: str) -> str:
    return f'outputs "{shortened(output)}"'


def wrong_output_text(output: str, expected: Expected, text: str, inputs: Inputs) -> str:
    """It may end in a comma, for the sentence to go on."""
    if isinstance(expected, str):
        return output_text(output)
    if isinstance(expected, Pattern):
        return f"{output_text(output)}, which does not match,"
    value = value_of(expected, values_in(text, inputs))
    if isinstance(value, str):
        return f'{output_text(output)}, but the expression is "{shortened(value)}",'
    number = number_of(output, inputs.highest_first)
    found = "no binary number" if number is None else _number_text(number)
    wanted = "has no value" if value is None else f"is {_number_text(value)}"
    return f"{output_text(output)}, which is {found}, but the expression {wanted},"
