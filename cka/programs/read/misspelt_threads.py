"""Plain actions that were probably meant to be definitions with commands.

Such an action changes nothing, so the claim would be about a program that does less than its author thinks.
"""

import re
from collections.abc import Iterator, Sequence

from cka.core.commands import is_command
from cka.core.products import product_of
from cka.core.terms import Op, Term, actions, alphabet, subterms
from cka.language import syntax
from cka.language.elaboration.families.patterns import HOLE
from cka.language.elaboration.lints.misspellings import (
    definition_hint,
    require_no_misspelt_part,
    within_edits,
)
from cka.language.elaboration.scope import Meaning, Member, Scope
from cka.language.source import SourceError
from cka.language.spelling import suggestion
from cka.programs.model.claims import WrittenProgram

_MOST_CHECKED = 1000  # distinct actions
_FEWEST_LETTERS = 3
_BEFORE_AN_INDEX = re.compile("(?<=[^_0-9])(?=[0-9])")


def require_no_misspelt_thread(program: Term, place: syntax.Node, scope: Scope) -> None:
    require_no_misspelt_part(program, place, scope)
    for each in _undefined_threads(program, scope) if scope.records.commands else ():
        if meant := _with_other_underscores(each, scope):
            fix = f"did you mean `{meant}`? If it is an action, write `{each.label}.1`"
            raise SourceError(place.start, f"`{each.label}` is not defined; {fix}")


def _with_other_underscores(letter: Term, scope: Scope) -> str | None:
    """A program's name that differs only so, as `w_1` does from `w1`."""
    for name in (_BEFORE_AN_INDEX.sub("_", letter.label), letter.label.replace("_", "")):
        if _may_be_meant(scope.peek_member(name) or scope.terms.peek(name), letter, scope):
            return name
    return None


def misspelling_warnings(written: WrittenProgram, scope: Scope, in_triple: bool) -> Iterator[str]:
    """In a claim about variables, one action is an unlikely thread. And a triple cannot see an action at all."""
    if not scope.records.commands:
        return
    uses_store = in_triple or written.commands or written.variables
    unlikely = _undefined_threads(written.term, scope) if uses_store else []
    yield from _warnings([written.term], unlikely, scope, loosely=in_triple)


def refinement_warnings(sides: Sequence[Term], scope: Scope) -> Iterator[str]:
    """A law may well have one action for a thread or a side, so only names that are near to a program's count."""
    return _warnings(sides, [], scope, loosely=False)


def _warnings(terms: Sequence[Term], unlikely: Sequence[Term], scope: Scope, loosely: bool) -> Iterator[str]:
    others = [each for each in actions(*terms) if _is_undefined(each, scope)]
    for each in list(dict.fromkeys([*unlikely, *others]))[:_MOST_CHECKED]:
        hint = _hint(each, scope, loosely or each in unlikely)
        if hint or each in unlikely:
            fix = hint or "define it with `let`, or leave it out"
            yield f"`{each.label}` is not defined, so it is a plain action, which changes nothing; {fix}"


def _hint(letter: Term, scope: Scope, loosely: bool) -> str:
    """Unless `loosely`, a short name must be within one edit, and one of a letter or two is near to too many."""

    def may_be_meant(name: str) -> bool:
        return _may_be_meant(scope.terms.peek(name), letter, scope)

    if hint := definition_hint(letter.label, scope, may_be_meant):
        return hint.removesuffix(".")
    if meant := _with_other_underscores(letter, scope):
        return f"did you mean `{meant}`?"
    name = letter.label
    if not loosely and sum(map(str.isalpha, name)) < _FEWEST_LETTERS:
        return ""
    if may_be_meant(name.lower()):
        return f"did you mean `{name.lower()}`?"
    near = (each for each in scope.terms.similar(name) if loosely or within_edits(name, each, 1))
    return suggestion(name, (each.replace(HOLE, "0") for each in near if may_be_meant(each))).removeprefix(
        "; "
    )


def _may_be_meant(meaning: Meaning | None, letter: Term, scope: Scope) -> bool:
    """A definition with commands, unless it uses the action itself, as `let deliver = [...].delivered` does."""
    if isinstance(meaning, Member):
        terms = list(meaning.definition.instances.values())
        if not terms:  # nothing has used the family, so it has not been read
            return True
    elif isinstance(meaning, Term):
        terms = [meaning]
    else:
        return False
    return scope.records.has_command(terms[0]) and all(letter not in alphabet(each) for each in terms)


def _undefined_threads(program: Term, scope: Scope) -> list[Term]:
    """The whole program, or the branches of any `||` in it, where they are one undefined name."""
    branches = (branch for sub in subterms(program) for branch in _branches(sub))
    return [each for each in dict.fromkeys([program, *branches]) if _is_undefined(each, scope)]


def _branches(term: Term) -> Sequence[Term]:
    if term.op == Op.PRODUCT:
        return [thread.term for thread in product_of(term).threads]
    return term.args if term.op & (Op.PAR | Op.PPOWER) else ()


def _is_undefined(term: Term, scope: Scope) -> bool:
    return term.op == Op.ACTION and not is_command(term) and not scope.terms.has(term.label)
