"""What `prove` is given becomes an entry.

Text is read in the loaded file's scope. A `Claim` is never printed and read again: its terms go into the task as they
are, so no definition, test or keyword can capture a name in it.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from cka.algebra.model.claims import Law
from cka.algebra.read.declarations import mentions_tests
from cka.api import arguments
from cka.core.boolean import literal
from cka.core.claims import Entry, Statement, Task
from cka.core.commands import has_command
from cka.core.errors import InputError
from cka.core.limits import MAX_SUBTERMS
from cka.core.terms import Op, Term, action, actions, show, substitute, subterms
from cka.core.terms.sizes import is_larger
from cka.core.terms.substitution import replaced_by
from cka.core.theories import ClaimTheory
from cka.kernel.axioms import is_one_model
from cka.kernel.terms.overloading import Claim
from cka.language.elaboration.modules import Module
from cka.language.elaboration.namespaces import RestsOnError
from cka.language.elaboration.readers import NO_PARALLEL
from cka.language.elaboration.terms import CONCURRENT
from cka.language.source import SourceError
from cka.run.loader import read_claim

Given = Claim | str | Iterable[Claim | str]
Tests = str | Term | Iterable[str | Term]
_ONLY_AS_TEXT = (
    "a claim with a command takes no hypotheses, and is given as text, as in `file.prove('P <= Q')`"
)
_LONGEST_SIDE = 100_000  # characters; a term that shares its parts can be too long to write out


def entry_of(
    claim: object, theory: ClaimTheory, given: object, tests: object, module: Module, timeout: float
) -> Entry:
    names = _test_names(tests)
    listed = [given] if isinstance(given, Claim | str) else arguments.items(given, "given")
    hypotheses = [_entry(each, "a hypothesis", theory, names, module, timeout) for each in listed]
    if any(each.task.theory == "kat" for each in hypotheses):
        theory = "kat"
    entry = _entry(claim, "claim", theory, names, module, timeout)
    return _under(hypotheses, entry) if hypotheses else entry


def _test_names(tests: object) -> list[str]:
    def name(test: object) -> object:
        return str(test) if isinstance(test, Term) and test.op == Op.ACTION else test

    listed = [tests] if isinstance(tests, str | Term) else arguments.items(tests, "tests")
    return arguments.names(map(name, listed), "a test")


def _entry(
    claim: object, role: str, theory: ClaimTheory, tests: list[str], module: Module, timeout: float
) -> Entry:
    if isinstance(claim, str):
        try:
            return read_claim(claim, theory, module, tests, timeout)
        except RestsOnError as rests:
            raise rests.cause from None
    if not isinstance(claim, Claim):
        fix = "; for an equation write cka.equal(x, y), not x == y" if isinstance(claim, bool) else ""
        raise arguments.wrong_type(role, "a Claim or a str", claim, fix)
    left, right = _with_tests(claim.left, tests), _with_tests(claim.right, tests)
    law = Law((), Statement(left, claim.sign, right))
    text = f"{show(left, _LONGEST_SIDE)} {claim.sign} {show(right, _LONGEST_SIDE)}"
    notes = list(_namesakes(law, module))
    return Entry("claim", None, 1, text, "proved", Task(law, _theory_of(law, theory)), notes=notes)


def _with_tests(term: Term, tests: Sequence[str]) -> Term:
    """The term with the actions of these names made tests."""
    values = {action(name): literal(name) for name in tests}
    for sub in subterms(term) if values and term.ops & (Op.SYSTEM | Op.SUBST) else ():
        if sub.op & (Op.SYSTEM | Op.SUBST):
            for letter in [*actions(sub), *(replaced_by(sub) if sub.op == Op.SUBST else ())]:
                if letter in values:
                    fix = "declare it with `tests` in the file that defines this term"
                    raise InputError(f"`{letter}` is an action of a system or a substitution; {fix}")
    return substitute(term, values)


def _namesakes(law: Law, module: Module) -> Iterator[str]:
    for letter in actions(*law.terms):
        name, meaning = letter.label, module.scope.terms.peek(letter.label)
        if meaning is literal(name):
            yield f"`{name}` is an action in this claim, though a test in the file; name it in `tests`"
        elif isinstance(meaning, Term) and meaning is not letter:
            yield f"`{name}` is an action in this claim; the file's `{name}` is in its `definitions`"


def _under(hypotheses: Sequence[Entry], entry: Entry) -> Entry:
    """They go after the claim's own hypotheses, which its proof knows by their numbers."""
    if not isinstance(claim := entry.task.claim, Law):
        raise InputError("a claim of this kind takes no hypotheses; leave out `given`")
    law = claim._replace(hypotheses=(*claim.hypotheses, *map(_statement, hypotheses)))
    premises, parts = ", ".join(each.text for each in hypotheses), [entry, *hypotheses]
    return replace(
        entry,
        text=f"{premises}, {entry.text}" if claim.hypotheses else f"{premises} => {entry.text}",
        task=entry.task._replace(claim=law, theory=_theory_of(law, entry.task.theory)),
        warnings=list(dict.fromkeys(warning for each in parts for warning in each.warnings)),
        notes=list(dict.fromkeys(note for each in parts for note in each.notes)),
    )


def _statement(hypothesis: Entry) -> Statement:
    law = hypothesis.task.claim
    if not isinstance(law, Law) or law.hypotheses or hypothesis.task.proof:
        raise InputError(f"`{hypothesis.text}` cannot be given: a hypothesis is one equation or inequality")
    return law.conclusion


def _theory_of(law: Law, theory: ClaimTheory) -> ClaimTheory:
    """The theory that the law is in, once it has passed the checks that a written one gets."""
    if is_larger(law.terms, MAX_SUBTERMS):
        raise InputError(f"this claim is over the limit of {MAX_SUBTERMS:,} distinct subterms")
    if has_command(*law.terms):
        raise InputError(_ONLY_AS_TEXT)
    try:
        theory = "kat" if mentions_tests(law.terms, 0) else theory
    except SourceError as error:
        raise InputError(error.message) from None
    if theory == "kat" and any(term.ops & CONCURRENT for term in law.terms):
        raise InputError(NO_PARALLEL)
    if law.hypotheses and is_one_model(theory):
        raise InputError(f"`{theory}` takes no hypotheses; state this in `pomset` or `cka`")
    return theory
