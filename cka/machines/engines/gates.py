"""Patterns and expressions as Boolean gates, over a symbolic input. They serve circuits and decision diagrams alike.

A symbolic text has, for each place, the literal of each character, with none true past its end. `shortest` is a
length that the input surely has; it only saves work. With `given`, a literal means what it says only on the inputs
of which that is true. What cannot be compiled raises `TooLarge`.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache

from cka.core.expressions import INPUT, Expression, gives_text
from cka.core.expressions.guards import ranges_in
from cka.core.expressions.number_gates import Number
from cka.core.expressions.ranges import Range
from cka.machines.engines.expression_gates import Compiler, Part
from cka.machines.engines.polynomials import cancelled
from cka.machines.model.patterns import Pattern
from cka.machines.semantics.patterns import Positions
from cka_encodings.binary import natural
from cka_encodings.circuit import FALSE, MOST_GATES, TRUE, Gates, TooLarge
from cka_encodings.texts import Texts, prefix

SymbolicText = Sequence[Mapping[str, int]]
Numbers = Mapping[str, Sequence[int]]  # lowest bit first


def matches(circuit: Gates, pattern: Pattern, text: SymbolicText) -> int:
    """There is a literal for each position of the nondeterministic automaton, so no pattern blows up."""
    positions = Positions(pattern)
    reads = cache(positions.reads)
    following = cache(lambda position: positions.reached_from([position + 1]))
    reached = dict.fromkeys(positions.reached_from([0]), TRUE)
    matched, moves = [], 0
    for chars in text:
        matched.append(circuit.all((reached.get(positions.end, FALSE), -circuit.any(chars.values()))))
        ways: dict[int, list[int]] = defaultdict(list)
        for position, here in reached.items():
            fits = circuit.any([literal for char, literal in chars.items() if reads(position, char)])
            if (moved := circuit.all((here, fits))) != FALSE:
                moves += len(following(position))
                if moves > MOST_GATES:
                    raise TooLarge(f"its pattern needs over {MOST_GATES:,} gates; narrow the inputs")
                for target in following(position):
                    ways[target].append(moved)
        reached = {target: circuit.any(literals) for target, literals in ways.items()}
    return circuit.any([*matched, reached.get(positions.end, FALSE)])


def is_true(
    circuit: Gates,
    expression: Expression,
    numbers: Numbers,
    w: SymbolicText,
    shortest: int = 0,
    given: Expression | None = None,
) -> int:
    """A literal for: the expression has a value, and it is true."""
    compiler = Compiler(circuit, numbers)
    return circuit.any(
        [
            circuit.all((when, part.has_value, compiler.truth(part.value)))
            for when, part in _cases(compiler, Texts(circuit), expression, numbers, w, shortest, given)
        ]
    )


def differs(
    circuit: Gates,
    expression: Expression,
    numbers: Numbers,
    w: SymbolicText,
    output: SymbolicText,
    bits: Sequence[int],
    shortest: int = 0,
    given: Expression | None = None,
) -> int:
    """A literal for: the expression has no value, or it is text and not `output`, or a number and not `bits`."""
    compiler, texts = Compiler(circuit, numbers), Texts(circuit)
    actual = texts.of(output) if gives_text(expression) else Number.of(natural(bits))
    return -circuit.any(
        [
            circuit.all((when, part.has_value, compiler.equal(part.value, actual)))
            for when, part in _cases(compiler, texts, expression, numbers, w, shortest, given)
        ]
    )


def _cases(
    compiler: Compiler,
    texts: Texts,
    expression: Expression,
    numbers: Numbers,
    w: SymbolicText,
    shortest: int,
    given: Expression | None,
) -> Iterator[tuple[int, Part]]:
    """The expression's value, in cases that cover all inputs.

    A diagram for the k-th symbol from the end of a text has 2^k nodes, unless the length is known. So an expression
    that counts from the end, as `int` does and a slice may, is compiled for each length apart.
    """
    expression, used = cancelled(expression), list[Range]()
    if "<<" in expression or "*" in expression:  # only these make a value much wider than their operands
        used = ranges_in(expression, {name: len(bits) for name, bits in numbers.items()}, len(w), given)
    text = texts.of(w, shortest) if INPUT in expression else []
    if "int()" in expression or "[:]" in expression:
        for when, length in texts.lengths(text):
            yield when, compiler.compiled(expression, prefix(text, length), used)
    else:
        yield TRUE, compiler.compiled(expression, text, used)
