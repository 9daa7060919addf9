"""Expressions over named variables become expressions over numbered cells."""

from collections.abc import Iterable, Set
from itertools import groupby, pairwise
from operator import itemgetter
from typing import assert_never

from cka.programs.model import expressions as named
from cka.programs.model.program import Program, cell_count
from cka_encodings.systems import FALSE, Apply, Constant, Expression, Load, Lookup, Operator

TRUE = Constant(1)


def apply(operator: Operator, *operands: Expression) -> Apply:
    return Apply(operator, operands)


def all_of(conditions: Iterable[Expression]) -> Expression:
    operands = tuple(each for each in conditions if each != TRUE)
    return Apply("and", operands) if operands else TRUE


def is_among(program: Program, slot: int, places: Set[int]) -> Expression:
    size = program.slots[slot].size
    if len(places) in (0, size):
        return TRUE if places else FALSE
    if len(places) == 1:
        return apply("==", Load(slot), Constant(min(places)))
    return Lookup(tuple(int(place in places) for place in range(size)), Load(slot))


def cell_of(program: Program, read: named.Read) -> Load:
    base, length = program.offsets[read.variable], cell_count(program.declarations[read.variable])
    match read.position:
        case None:
            return Load(base)
        case named.Number(index) if 0 <= index < length:
            return Load(base + index)
        case position:
            return Load(base, translated(program, position), length)


def translated(program: Program, expression: named.Expression) -> Expression:
    def inner(operand: named.Expression) -> Expression:
        return translated(program, operand)

    match expression:
        case named.Number(value):
            return Constant(value)
        case named.Read():
            return cell_of(program, expression)
        case named.QueueLength(channel):
            return Load(program.offsets[channel])
        case named.InState(automaton, state):
            slot, places = program.automata[automaton]
            return is_among(program, slot, {places[state]} if state in places else set())
        case named.Unary(operator, operand):
            return apply("neg" if operator == "-" else operator, inner(operand))
        case named.Arithmetic(first, rest):
            result = inner(first)
            for sign, run in groupby(rest, itemgetter(0)):
                result = apply(sign, result, *(inner(operand) for _, operand in run))
            return result
        case named.Comparison(first, rest):
            sides = pairwise([inner(first), *(inner(operand) for _, operand in rest)])
            pairs = [apply(relation, *pair) for (relation, _), pair in zip(rest, sides, strict=True)]
            return all_of(pairs) if pairs[1:] else pairs[0]
        case named.Aggregate(function, operands):
            if function in ("min", "max") and not operands[1:]:
                return inner(operands[0])
            return apply(function, *map(inner, operands))
        case named.Conditional():
            return apply("if", *map(inner, expression))
        case _:
            assert_never(expression)
