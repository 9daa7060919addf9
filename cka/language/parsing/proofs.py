"""Written proofs.

proof   = "by" reasons | "proof" {"have" NAME ":" statement proof} term step {step} "qed"
step    = SIGN term ["by" reasons]
reasons = NAME ["[" bindings "]"] {"," NAME ["[" bindings "]"]}
"""

from functools import partial

from cka.core.terms.recursion import Walk, recurse
from cka.language import syntax
from cka.language.parsing import families
from cka.language.parsing.claims import statement
from cka.language.parsing.cursor import SIGNS, Cursor
from cka.language.parsing.terms import MAX_NESTING, bindings, term
from cka.language.source import SourceError


def optional_proof(cursor: Cursor) -> syntax.Proof | None:
    if not cursor.accept("by", "proof"):
        return None
    cursor.at -= 1
    return recurse(1, partial(_proof, cursor))


def _proof(cursor: Cursor, depth: int) -> Walk[int, syntax.Proof]:
    start = cursor.start
    if cursor.expect("by", "proof") == "by":
        reasons = _reasons(cursor)
        return syntax.By(start, cursor.end, reasons)
    if depth > MAX_NESTING:
        raise SourceError(start, f"proofs are nested over the limit of {MAX_NESTING:,} deep")
    haves = []
    while cursor.accept("have"):
        have_start = cursor.starts[cursor.at - 1]
        name = families.name(cursor)
        cursor.expect(":")
        goal = statement(cursor)
        proof = yield depth + 1
        haves.append(syntax.Have(have_start, cursor.end, name, goal, proof))
    first = term(cursor)
    steps = [_step(cursor)]
    while not cursor.accept("qed"):
        steps.append(_step(cursor))
    return syntax.Chain(start, cursor.end, haves, first, steps)


def _step(cursor: Cursor) -> syntax.ChainStep:
    start, sign = cursor.start, cursor.expect(*SIGNS)
    written = term(cursor)
    reasons = _reasons(cursor) if cursor.accept("by") else []
    return syntax.ChainStep(start, cursor.end, sign, written, reasons)


def _reasons(cursor: Cursor) -> list[syntax.Reason]:
    def reason(cursor: Cursor) -> syntax.Reason:
        name, pins = families.name(cursor), []
        if cursor.accept("["):
            pins = bindings(cursor)
            cursor.expect("]")
        return syntax.Reason(name.start, cursor.end, name, pins)

    return families.commas(cursor, reason)
