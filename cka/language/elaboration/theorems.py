"""A theorem as written becomes an entry: the task for a worker, and where it stands in its file."""

from typing import assert_never

from cka.kernel.axioms import Theory
from cka.language import syntax
from cka.language.elaboration.proofs import ProofReader
from cka.language.elaboration.queries import read_machine_claim
from cka.language.elaboration.remarks import Remarks
from cka.language.elaboration.scope import Scope
from cka.language.elaboration.systems import read_solution_claim
from cka.language.elaboration.terms import TermReader, require_small
from cka.language.source import Misread
from cka.model.claims import Citation, Claim, Entry, Law, Task


def read_theorem(written: syntax.TheoremDeclaration, scope: Scope, theory: Theory) -> Entry:
    name, terms = written.name, TermReader(scope)
    claim = _claim(written, scope, theory, terms)
    proof = ProofReader(name.text, scope, theory, terms)
    if written.proof is not None:
        if not isinstance(written.claim, syntax.Law):
            raise Misread(name.start, "a claim of this kind is settled automatically; remove its proof")
        proof.read(syntax.Have(written.start, written.end, name, written.claim.conclusion, written.proof))
    citations = tuple(Citation(each.name, each.task.claim, each.task.theory) for each in proof.cites)
    remarks = Remarks(written.claim, claim, scope, terms)
    return Entry(
        name=name.text,
        file=scope.source.name,
        line=scope.source.line(written.start),
        text=remarks.claim_text(),
        expected=written.expected,
        task=Task(claim, theory, tuple(proof.chains), citations),
        cites=list(proof.cites),
        lines=proof.lines,
        warnings=list(remarks.warnings()),
        notes=list(remarks.notes()),
    )


def _claim(theorem: syntax.TheoremDeclaration, scope: Scope, theory: Theory, terms: TermReader) -> Claim:
    match written := theorem.claim:
        case syntax.Law():
            if written.hypotheses and theory == "lockstep":
                message = "`lockstep` takes no hypotheses; state this in `pomset` or `cka`"
                raise Misread(theorem.name.start, message)
            law = Law(tuple(map(terms.statement, written.hypotheses)), terms.statement(written.conclusion))
            require_small(law.terms, theorem.name)
            return law
        case syntax.SolutionClaim():
            return read_solution_claim(written, scope, terms)
        case syntax.QueryClaim():
            return read_machine_claim(written, scope, terms)
        case _:
            assert_never(written)
