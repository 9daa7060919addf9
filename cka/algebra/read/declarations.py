"""The algebra's `Reader`: systems, automata, laws with their proofs, and claims about solutions."""

from collections.abc import Sequence
from dataclasses import replace

from cka.algebra.model.claims import AlgebraicClaim, Law
from cka.algebra.read.notes import law_notes
from cka.algebra.read.proofs import ProofReader
from cka.algebra.read.systems import read_automaton, read_solution_claim, read_system
from cka.core.boolean import is_literal, name_of
from cka.core.claims import Citation, Task
from cka.core.commands import is_command
from cka.core.terms import Term, action, actions
from cka.core.theories import ClaimTheory
from cka.kernel.axioms import is_one_model
from cka.language import syntax
from cka.language.elaboration.fact_names import require_free_name
from cka.language.elaboration.readers import NO_PARALLEL, OpenFile, ReadClaim, Theorem
from cka.language.elaboration.scope import CommandReader, Scope
from cka.language.elaboration.terms import (
    CONCURRENT,
    CommandRefused,
    TermReader,
    require_small,
    tests_beside_commands,
)
from cka.language.elaboration.words import require_distinct
from cka.language.source import SourceError

command_reader: CommandReader | None = None


def read_definition(
    written: syntax.Definition | syntax.DataDeclaration, scope: Scope, open_file: OpenFile
) -> Term | None:
    match written:
        case syntax.Let():
            return TermReader(scope, takes_commands=True).term(written.term)
        case syntax.SystemBlock():
            return read_system(written, scope)
        case syntax.AutomatonBlock():
            return read_automaton(written, scope)
        case _:
            return None


def read_claim(theorem: Theorem) -> ReadClaim | None:
    written = theorem.written.claim
    if isinstance(written, syntax.Law):
        return _read_law(written, theorem)
    if not isinstance(written, syntax.SolutionClaim):
        return None
    theorem.require_automatic()
    if theorem.theory == "shared":
        raise SourceError(written.start, "`shared` takes only laws; write `theory cka` above this claim")
    claim = read_solution_claim(written, theorem.scope, theorem.terms)
    theory = _theory_of(claim, theorem)
    _check_tests(claim, theory, theorem)
    return ReadClaim(Task(claim, theory))


def _read_law(written: syntax.Law, theorem: Theorem) -> ReadClaim | None:
    """None for a triple with a command in it, which is a claim about a program."""
    name, terms = theorem.written.name, theorem.terms
    for hypothesis in written.hypotheses:
        if hypothesis.name:
            theorem.scope.record_local("hypothesis", hypothesis.name, hypothesis)
    own = [terms.statement(each.statement) for each in written.hypotheses]
    if not isinstance(written.conclusion, syntax.Triple):
        terms.share_commands()
    try:
        conclusion = terms.statement(written.conclusion)
    except CommandRefused:
        if isinstance(written.conclusion, syntax.Triple):
            return None
        raise
    law = Law((*(each.statement for each in theorem.assumed), *own), conclusion)
    require_small(law.terms, name)
    theory = _theory_of(law, theorem)
    stated = replace(written, hypotheses=[*(each.written for each in theorem.assumed), *written.hypotheses])
    _check_hypotheses(stated, theory, name)
    notes = list(law_notes(law, theory, terms.without_actions))
    proof = ProofReader(name.text, theorem.scope, theory, terms)
    if theorem.written.proof is not None:
        proof.read(stated, law, theorem.written.proof)
    _check_commands(theory, terms)
    _check_tests(law, theory, theorem)
    citations = tuple(Citation(each.name, each.task.claim, each.task.theory) for each in proof.cites)
    task = Task(law, theory, tuple(proof.chains), citations)
    read = ReadClaim(task, notes=notes, cites=list(proof.cites), step_offsets=proof.offsets)
    return _with_commands(read, law, theorem) if theory == "shared" else read


def _with_commands(read: ReadClaim, law: Law, theorem: Theorem) -> ReadClaim:
    """Those of the cited theorems too, since a search may rewrite with them."""
    scope, shared = theorem.scope, theorem.terms.shared
    assert scope.command_reader
    cited = [term for each in read.task.citations if isinstance(each.claim, Law) for term in each.claim.terms]
    meanings = dict(shared.meanings) if shared else {}
    for letter in filter(is_command, actions(*cited)):
        meanings.setdefault(letter, scope.records.commands[letter])
    table = scope.command_reader.table(meanings, theorem.written.claim)
    warnings = list(scope.command_reader.warnings(law.terms, scope))
    return replace(read, task=read.task._replace(commands=table), warnings=warnings)


def _theory_of(claim: AlgebraicClaim, theorem: Theorem) -> ClaimTheory:
    """A claim that mentions a test is in `kat`, whatever the file's theory, and one with a command in `shared`."""
    if theorem.terms.commanded:
        return "shared"
    tested = theorem.scope.has_tests and mentions_tests(claim.terms, theorem.written.name.start)
    return "kat" if tested or theorem.terms.tested else theorem.theory


def _check_commands(theory: ClaimTheory, terms: TermReader) -> None:
    """Once the proof is read too."""
    if terms.commanded and terms.tested:
        raise tests_beside_commands(terms.tested)
    if terms.commanded and theory != "shared":
        message = f"this proof uses a command, but its claim is in `{theory}`; write `theory shared` above it"
        raise SourceError(terms.commanded.start, message)


def _check_tests(claim: AlgebraicClaim, theory: ClaimTheory, theorem: Theorem) -> None:
    """Once the proof is read too."""
    terms = theorem.terms
    if theory != "kat" and terms.tested:
        message = f"this proof uses a test, but its claim is in `{theory}`; write `theory kat` above it"
        raise SourceError(terms.tested.start, message)
    if theory == "kat" and (terms.parallel or any(term.ops & CONCURRENT for term in claim.terms)):
        raise SourceError((terms.parallel or theorem.written.name).start, NO_PARALLEL)


def mentions_tests(terms: Sequence[Term], offset: int) -> bool:
    letters = dict.fromkeys(actions(*terms))
    tests = [name_of(letter) for letter in letters if is_literal(letter)]
    for name in tests:
        if action(name) in letters:
            message = f"`{name}` is a test in one part of this claim and an action in another; rename one"
            raise SourceError(offset, message)
    return bool(tests)


def _check_hypotheses(law: syntax.Law, theory: ClaimTheory, place: syntax.Name) -> None:
    if law.hypotheses and theory == "shared":
        fix = "state the rule with plain names in `cka`, and cite it"
        raise SourceError(
            place.start, f"a claim with a command is in `shared`, which takes no hypotheses; {fix}"
        )
    if law.hypotheses and is_one_model(theory):
        raise SourceError(place.start, f"`{theory}` takes no hypotheses; state this in `pomset` or `cka`")
    names = [each.name for each in law.hypotheses if each.name]
    require_distinct(names, "names two hypotheses; rename one")
    for name in names:
        require_free_name(name)
