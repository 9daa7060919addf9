"""What a theorem says in Coq: for every algebra and all values of its names, the hypotheses give the conclusion."""

from collections.abc import Sequence
from typing import NamedTuple

from cka.algebra.show.coq.names import Names, comment
from cka.core.boolean import is_literal, is_positive, laws_of_tests, name_of, opposite, tests_in
from cka.core.commands import is_command
from cka.core.terms import ONE, ZERO, Op, Term, actions, fold
from cka.kernel import rules
from cka.kernel.axioms import Relation, usable
from cka.kernel.certificate import Certified
from cka.kernel.rules import Theorem

_SIGNS = {Op.SUM: " + ", Op.PAR: " ∥ ", Op.SEQ: " · ", Op.STAR: "^*", Op.PSTAR: "^<*>"}
_TIGHTNESS = {Op.SUM: 0, Op.PAR: 1, Op.SEQ: 2}


class Statement(NamedTuple):
    exchange: bool
    variables: Sequence[Term]
    hypotheses: Sequence[Relation]
    conclusion: Relation


def sides(*relations: Relation) -> list[Term]:
    return [side for each in relations for side in (each.left, each.right)]


def statement_of(claim: Certified) -> Statement:
    """Each test is followed by its complement, and its three laws come before the written hypotheses."""
    stated = [*claim.hypotheses, claim.conclusion]
    laws = laws_of_tests(stated)
    written = [each for each in claim.hypotheses if each not in laws]
    variables = actions(*sides(*laws, *stated))
    return Statement(usable("cka", claim.theory), variables, [*laws, *written], claim.conclusion)


def depth_of(claim: Certified) -> int:
    """Of its deepest side. To Coq, a list of n operands is nested n deep."""
    return max(
        fold(side, lambda _, depths: max(depths, default=0) + max(len(depths) - 1, 1), dict[Term, int]())
        for side in sides(*claim.hypotheses, claim.conclusion)
    )


def without_idle_tests(theorem: Theorem, statement: Statement) -> Theorem:
    """A test that only the proof mentions may as well be 1, and then its three laws are axioms."""
    assumed = sorted((side for pair in theorem.hypotheses for side in pair), key=lambda side: side.key)
    idle = [test for test in tests_in(*assumed) if test not in statement.variables]
    if not idle:
        return theorem
    theorem = rules.substitution(theorem, dict.fromkeys(idle, ONE) | dict.fromkeys(map(opposite, idle), ZERO))
    for axiom in map(rules.axiom, ("A7", "A8", "A9")):
        law = rules.substitution(axiom, dict.fromkeys(actions(axiom.left), ONE))
        if (law.left, law.right) in theorem.hypotheses:
            theorem = rules.discharge(theorem, law)
    return theorem


def _label(variable: Term) -> str:
    if is_command(variable):
        return "command"
    return name_of(variable) if is_literal(variable) else variable.label


def in_coq(statement: Statement) -> str:
    scope = Names()
    own = [each for each in statement.variables if not is_literal(each) or is_positive(each)]
    texts = {ZERO: "0", ONE: "1"} | dict(zip(own, scope.for_all(list(map(_label, own))), strict=True))
    texts |= {each: scope.fresh(f"not_{_label(each)}") for each in statement.variables if each not in texts}
    algebra = scope.fresh("K")

    def written(term: Term, parts: list[str]) -> str:
        level = _TIGHTNESS.get(term.op, len(_TIGHTNESS))
        parts = [
            f"({part})" if arg.op in _TIGHTNESS and _TIGHTNESS[arg.op] <= level else part
            for arg, part in zip(term.args, parts, strict=True)
        ]
        return parts[0] + _SIGNS[term.op] if term.op & Op.STARS else _SIGNS[term.op].join(parts)

    def relation(of: Relation) -> str:
        left, right = (fold(side, written, texts) for side in sides(of))
        left = left if actions(*sides(of)) else f"({left} : {algebra})"
        return f"{left} {'=' if of.exact else '<='} {right}"

    head = f"forall {algebra} : CKA.Algebra," + f" CKA.Exchange {algebra} ->" * statement.exchange
    if statement.variables:
        head += f" forall {' '.join(texts[each] for each in statement.variables)} : {algebra},"
    head += "".join(f"\n  {comment(f'{texts[each]} is {each}')}" for each in own if is_command(each))
    return f"{head}\n  " + " ->\n  ".join(map(relation, [*statement.hypotheses, statement.conclusion]))
