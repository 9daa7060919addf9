"""Looks for an input on which a `where` has no value, which is an input error.

The engines take such a `where` as false, so they would leave that input out of the claim. This search runs before them.

The `where` of a language needs a value only on inputs that match its pattern. Of infinitely many inputs, the
short ones and each checked length are searched. A proof for every input holds however the `where` is read on
the rest.
"""

from collections.abc import Callable
from contextlib import suppress
from itertools import islice

from cka.core.errors import InternalError
from cka.core.expressions import OMITTED, OPERANDS, Expression, Kind, kind_of, take_operands, text_in
from cka.machines.engines.engine import Member
from cka.machines.engines.goals import Goal
from cka.machines.model.machines import (
    Decides,
    EveryLength,
    FiniteClaim,
    MachineClaim,
    Matching,
    Query,
    Recognizes,
)
from cka.machines.model.patterns import CharClass, Pattern, Repetition
from cka.machines.semantics.inputs import candidates, require_values
from cka_encodings.circuit import TooLarge
from cka_encodings.satisfy import NoAnswer

_SYMBOLS_TRIED = 20_000  # in the shortest inputs, before Z3 is asked about the rest
_ANY_WORD = Pattern("(?s).*", (CharClass((), negated=True), Repetition(0, None)))


def may_lack_a_value(claim: MachineClaim | FiniteClaim) -> bool:
    """False if every `where` of the claim plainly has a value on any input."""
    inputs = claim.inputs.like if isinstance(claim.inputs, EveryLength) else claim.inputs
    language = _language(claim.query)
    return _is_partial(inputs.where) or _is_partial(language.where if language else None)


def check_conditions(claim: FiniteClaim, spend: Callable[[int], None]) -> None:
    """Raises `NoValue` if there is such an input."""
    if not may_lack_a_value(claim):
        return
    inputs, language = claim.inputs, _language(claim.query)
    words = candidates(inputs)
    few = 1 + _SYMBOLS_TRIED // (1 + inputs.longest)
    tried = list(islice(words, few))
    for text in tried:
        spend(1)
        require_values(text, inputs, language)
    if len(tried) < few:
        return
    with suppress(TooLarge, NoAnswer):
        if (found := _ask_z3(claim, language, spend)) is None:
            return
        require_values(found, inputs, language)
        raise InternalError(f'a `where` has a value on "{found}", where Z3 found none')
    for text in words:
        spend(1)
        require_values(text, inputs, language)


def _ask_z3(claim: FiniteClaim, language: Matching | None, spend: Callable[[int], None]) -> str | None:
    from cka.machines.engines.smt import SymbolicEngine

    inputs = claim.inputs
    searches = [(inputs._replace(where=None), Matching(inputs.pattern or _ANY_WORD, inputs.where))]
    if language:
        searches.append((inputs, language))
    for among, (pattern, where) in searches:
        if where is not None and _is_partial(where):
            has_value = (*where, 1, 1, "?:")  # `1 if where else 1`
            engine = SymbolicEngine(Goal((claim.machine,), among, ()), spend)
            conditions = [Member(Matching(pattern), True), Member(Matching(pattern, has_value), False)]
            if (text := engine.input_where(conditions)) is not None:
                return text
    return None


def _language(query: Query) -> Matching | None:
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
