"""Warnings on plain actions that were probably meant to be definitions with commands.

Such an action changes nothing, so the claim would be about a program that does less than its author thinks.
"""

from collections.abc import Iterator

from cka.core.commands import is_command
from cka.core.products import product_in, product_of
from cka.core.terms import Op, Term, actions, alphabet, postorder
from cka.language.elaboration.families.patterns import HOLE
from cka.language.elaboration.lints.misspellings import definition_hint
from cka.language.elaboration.scope import Member, Scope
from cka.language.spelling import suggestion

_MOST_CHECKED = 1000  # distinct actions


def misspelt_threads(program: Term, scope: Scope, in_triple: bool) -> Iterator[str]:
    if not in_triple and not scope.records.commands:
        return
    undefined = [
        each for each in actions(program) if not is_command(each) and not scope.terms.has(each.label)
    ]
    threads = set(postorder([program], _branches))
    for each in sorted(undefined, key=lambda each: each not in threads)[:_MOST_CHECKED]:
        hint = _hint(each, scope)
        if not hint and (in_triple or each in threads):
            hint = _loose_hint(each, scope)
        if hint or (in_triple and each in threads):
            name = each.label
            fix = hint.removesuffix(".") if hint else "define it with `let`, or leave it out"
            yield f"`{name}` is not defined, so it is a plain action, which changes nothing; {fix}"


def _hint(letter: Term, scope: Scope) -> str | None:
    return definition_hint(letter.label, scope, lambda name: _may_be_meant(name, letter, scope))


def _loose_hint(letter: Term, scope: Scope) -> str | None:
    """Where a plain action is unusual, even a short name is compared."""
    near = (each for each in scope.terms.similar(letter.label) if _may_be_meant(each, letter, scope))
    return suggestion(letter.label, (each.replace(HOLE, "0") for each in near)).removeprefix("; ") or None


def _may_be_meant(name: str, letter: Term, scope: Scope) -> bool:
    """A definition with commands, unless it uses the action itself, as `let deliver = [...].delivered` does."""
    meaning = scope.terms.peek(name)
    if isinstance(meaning, Member):
        terms = list(meaning.definition.instances.values())
        if not terms:
            return bool(scope.records.commands)
    elif isinstance(meaning, Term):
        terms = [meaning]
    else:
        return False
    return scope.records.has_command(terms[0]) and all(letter not in alphabet(each) for each in terms)


def _branches(term: Term) -> list[Term]:
    if term.op == Op.SOLUTION and (row := product_in(term.args[0])):
        return [thread.term for thread in product_of(row).threads]
    return list(term.args) if term.op & (Op.PAR | Op.PPOWER) else []
