"""The `Reader` of programs: products, and the queries about automata."""

from cka.core.claims import Task
from cka.core.terms import Term
from cka.language import syntax
from cka.language.elaboration.readers import OpenFile, ReadClaim, Theorem
from cka.language.elaboration.scope import Scope
from cka.programs.read.products import is_about_an_automaton, read_automaton_claim, read_product


def read_definition(written: syntax.Definition, scope: Scope, open_file: OpenFile) -> Term | None:
    return read_product(written, scope) if isinstance(written, syntax.ProductDeclaration) else None


def read_claim(theorem: Theorem) -> ReadClaim | None:
    written = theorem.written.claim
    if not (isinstance(written, syntax.QueryClaim) and is_about_an_automaton(written, theorem.scope)):
        return None
    theorem.require_automatic()
    claim = read_automaton_claim(written, theorem.scope, theorem.terms)
    theorem.require_no_tests()
    return ReadClaim(Task(claim, theorem.theory))
