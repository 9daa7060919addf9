"""Looks for an input on which a `where` has no value, which is an input error.

The engines take such a `where` as false, so they would leave that input out of the claim. This search runs before them.

The `where` of a language needs a value only on inputs that match its pattern. Of infinitely many inputs, the
short ones and each checked length are searched. A proof for every input holds however the `where` is read on
the rest.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice, takewhile

from cka.core.errors import InternalError
from cka.core.expressions import OMITTED, OPERANDS, Expression, Kind, kind_of, take_operands, text_in
from cka.core.fuel import Fuel
from cka.machines.model.machines import Decides, EveryLength, Inputs, Matching, Recognizes
from cka.machines.model.patterns import CharClass, Pattern, Repetition
from cka.machines.semantics.inputs import candidates, of_lengths, require_values
from cka.machines.semantics.lengths import by_length
from cka_encodings.circuit import Circuit, Question, TooLarge
from cka_encodings.satisfy import NoAnswer, solve

_SYMBOLS_TRIED = 20_000  # in the shortest inputs, before Z3 is asked about the rest
_LONGEST_CHECKED_FIRST = 256
_GROWTH = 1.25
_FIRST_FUEL = 100_000
_ANY_WORD = Pattern("(?s).*", (CharClass((), negated=True), Repetition(0, None)))


def check_conditions_first(
    inputs: Inputs | EveryLength, language: Matching | None, shortest: int = 0
) -> None:
    """Of endless inputs only the short ones are looked at, from this length, so each must be checked again in its turn.

    A proof for every input needs no more: it is about a linear `where`, which always has a value, or it ignores it.
    """
    if not isinstance(inputs, EveryLength):
        check_conditions(inputs, language, lambda _: None)
    elif _may_lack_a_value(inputs.like, language):
        with Fuel(_FIRST_FUEL) as fuel:
            for each in _short_inputs(inputs, shortest):
                check_conditions(each, language, fuel.burn)


def _short_inputs(inputs: EveryLength, shortest: int) -> Iterator[Inputs]:
    """One question about several lengths costs less than one about each."""
    if inputs.like.numbers:
        yield from takewhile(lambda each: each.longest <= _LONGEST_CHECKED_FIRST, by_length(inputs))
        return
    while (longest := int(_GROWTH * shortest)) <= _LONGEST_CHECKED_FIRST:
        yield of_lengths(inputs, shortest, longest)
        shortest = longest + 1


def _may_lack_a_value(inputs: Inputs, language: Matching | None) -> bool:
    """False if each `where` plainly has a value on any input."""
    return _is_partial(inputs.where) or _is_partial(language.where if language else None)


def check_conditions(inputs: Inputs, language: Matching | None, spend: Callable[[int], None]) -> None:
    """Raises `NoValue` if there is such an input."""
    if not _may_lack_a_value(inputs, language):
        return
    words = candidates(inputs)
    few = 1 + _SYMBOLS_TRIED // (1 + inputs.longest)
    tried = list(islice(words, few))
    for text in tried:
        spend(1)
        require_values(text, inputs, language)
    if len(tried) < few:
        return
    with suppress(TooLarge, NoAnswer):
        if (found := _ask_z3(inputs, language, spend)) is None:
            return
        require_values(found, inputs, language)
        raise InternalError(f'a `where` has a value on "{found}", where Z3 found none')
    for text in words:
        spend(1)
        require_values(text, inputs, language)


def _ask_z3(inputs: Inputs, language: Matching | None, spend: Callable[[int], None]) -> str | None:
    from cka.machines.engines.input_gates import InputGates

    searches = [(inputs._replace(where=None), Matching(inputs.pattern or _ANY_WORD, inputs.where))]
    if language:
        searches.append((inputs, language))
    for among, (pattern, where) in searches:
        if where is not None and _is_partial(where):
            has_value = (*where, 1, 1, "?:")  # `1 if where else 1`
            circuit = Circuit(spend)
            word = InputGates(circuit, among)
            lacks = (word.allowed, word.is_in(Matching(pattern)), -word.is_in(Matching(pattern, has_value)))
            if model := solve(circuit, Question(circuit.all(lacks)), all_memory=True):
                return word.chosen(model)
    return None


def language_of(query: object) -> Matching | None:
    """The pattern and the `where` that a query names as its language."""
    if isinstance(query, Recognizes | Decides) and isinstance(query.language, Matching):
        return query.language
    return None


def _is_partial(expression: Expression | None) -> bool:
    """Whether it has an operator that Python refuses for some operands, unless a constant operand rules that out."""
    kinds: list[Kind] = []
    roots: list[int | str] = []  # the last item of each operand
    for item in expression or ():
        operand_kinds, operands = take_operands(kinds, item), take_operands(roots, item)
        if item in OPERANDS and _may_raise(item, operand_kinds, operands):
            return True
        kinds.append(kind_of(item, operand_kinds))
        roots.append(item)
    return False


def _may_raise(sign: int | str, kinds: list[Kind], operands: list[int | str]) -> bool:
    last = operands[-1]
    match sign:
        case "//" | "%" | "<<" | ">>":
            return not (isinstance(last, int) and last > 0)
        case "[:]":
            return last != OMITTED and not (isinstance(last, int) and last != 0)
        case ".split":
            return not text_in(last)
        case "*":
            return Kind.TEXT in kinds  # the count may be too large even for the empty text
    return sign in ("[]", "int()")
