"""A theorem as written becomes an entry: the task for a worker, and where it stands in its file."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, assert_never

from cka.kernel.axioms import is_one_model
from cka.language import syntax
from cka.machines.read.remarks import MachineRemarks
from cka.programs.read.products import idle_resources, is_about_an_automaton, read_automaton_claim
from cka.algebra.read.proofs import ProofReader, require_free_name
from cka.machines.read.queries import read_machine_claim
from cka.language.elaboration.name_warnings import Remarks
from cka.language.elaboration.scope import Scope
from cka.algebra.read.systems import read_solution_claim
from cka.language.elaboration.terms import CONCURRENT, TermReader, require_small
from cka.language.elaboration.words import require_distinct
from cka.language.printing import claim_text
from cka.language.source import Misread
from cka.core.boolean import is_literal, name_of
from cka.core.claims import Citation, Claim, Entry, Law, SolutionClaim, Statement, Task
from cka.core.theories import ClaimTheory
from cka.core.terms import Term, action, actions

NO_PARALLEL = (
    "`||` and `<*>` have no place in `kat`, the theory of claims with tests: with the exchange law, every action "
    "would preserve every test. For threads that share a variable, write it as a resource: `automaton A = ... under ...`"
)


class Assumed(NamedTuple):
    """A hypothesis of an `assume` block, read where it stands."""

    written: syntax.Hypothesis
    statement: Statement


def read_theorem(
    written: syntax.TheoremDeclaration, scope: Scope, theory: ClaimTheory, assumed: Sequence[Assumed] = ()
) -> Entry:
    name, terms = written.name, TermReader(scope)
    claim = _claim(written, scope, terms, assumed)
    stated = with_assumed(written.claim, assumed)
    theory = _theory_of(claim, theory, scope, terms, name)
    proof = ProofReader(name.text, scope, theory, terms)
    if isinstance(stated, syntax.Law) and isinstance(claim, Law):
        _check_hypotheses(stated, theory, name)
        if written.proof is not None:
            in_claim = len(terms.without_actions)
            proof.read(stated, claim, written.proof)
            del terms.without_actions[in_claim:]  # a step may well have `1.1`, which no one means as digits
    elif written.proof is not None:
        raise Misread(name.start, "a claim of this kind is settled automatically; remove its proof")
    if theory != "kat" and terms.tested:
        message = f"this proof uses a test, but its claim is in `{theory}`; write `theory kat` above it"
        raise Misread(terms.tested.start, message)
    has_parallel = any(term.ops & CONCURRENT for term in algebraic_terms(claim))
    if theory == "kat" and (has_parallel or terms.parallel):
        raise Misread((terms.parallel or name).start, NO_PARALLEL)
    citations = tuple(Citation(each.name, each.task.claim, each.task.theory) for each in proof.cites)
    remarks = Remarks(claim, theory, scope, terms)
    on_machines = MachineRemarks(stated, claim, scope)
    return Entry(
        name=name.text,
        file=scope.source.name,
        line=scope.source.line(written.start),
        text=claim_text(stated),
        expected=written.expected,
        task=Task(claim, theory, tuple(proof.chains), citations),
        cites=list(proof.cites),
        lines=list(map(scope.source.line, proof.offsets)),
        offset=int(written.start),
        step_offsets=proof.offsets,
        warnings=[*remarks.warnings(), *on_machines.warnings()],
        notes=[*remarks.notes(), *idle_resources(terms.mentions.values()), *on_machines.notes()],
        assumed=len(assumed),
        machine_files=on_machines.files(),
        error_here=partial(scope.source.error, written.claim.start),
    )


def with_assumed(claim: syntax.WrittenClaim, assumed: Sequence[Assumed]) -> syntax.WrittenClaim:
    if not isinstance(claim, syntax.Law):
        return claim
    return replace(claim, hypotheses=[*(each.written for each in assumed), *claim.hypotheses])


def _claim(
    theorem: syntax.TheoremDeclaration, scope: Scope, terms: TermReader, assumed: Sequence[Assumed]
) -> Claim:
    written = theorem.claim
    if assumed and not isinstance(written, syntax.Law):
        raise Misread(
            theorem.name.start, "a claim of this kind takes no hypotheses; move it out of the `assume`"
        )
    match written:
        case syntax.Law():
            own = [terms.statement(each.statement) for each in written.hypotheses]
            law = Law((*(each.statement for each in assumed), *own), terms.statement(written.conclusion))
            require_small(law.terms, theorem.name)
            return law
        case syntax.SolutionClaim():
            return read_solution_claim(written, scope, terms)
        case syntax.QueryClaim():
            read = read_automaton_claim if is_about_an_automaton(written, scope) else read_machine_claim
            claim = read(written, scope, terms)
            if terms.tested:
                raise Misread(terms.tested.start, "a run performs only actions, so this cannot have a test")
            return claim
        case _:
            assert_never(written)


def algebraic_terms(claim: Claim) -> Sequence[Term]:
    if isinstance(claim, SolutionClaim):
        return (claim.system, *claim.values)
    return claim.terms if isinstance(claim, Law) else ()


def _theory_of(
    claim: Claim, theory: ClaimTheory, scope: Scope, terms: TermReader, place: syntax.Name
) -> ClaimTheory:
    """A claim that mentions a test is in `kat`, whatever the file's theory."""
    tested = scope.has_tests and mentions_tests(algebraic_terms(claim), place.start)
    return "kat" if tested or terms.tested else theory


def mentions_tests(terms: Sequence[Term], offset: int) -> bool:
    letters = dict.fromkeys(actions(*terms))
    tests = [name_of(letter) for letter in letters if is_literal(letter)]
    for name in tests:
        if action(name) in letters:
            message = f"`{name}` is a test in one part of this claim and an action in another; rename one"
            raise Misread(offset, message)
    return bool(tests)


def _check_hypotheses(law: syntax.Law, theory: ClaimTheory, place: syntax.Name) -> None:
    if law.hypotheses and is_one_model(theory):
        raise Misread(place.start, f"`{theory}` takes no hypotheses; state this in `pomset` or `cka`")
    names = [each.name for each in law.hypotheses if each.name]
    require_distinct(names, "names two hypotheses; rename one")
    for name in names:
        require_free_name(name)
