"""A derivation as Coq definitions, over the rules in rules.v.

Each step becomes a call of its rule, which Coq runs. A term or step that is used twice is defined once, so the
text is as large as the certificate. Lists are bracketed to the left, as Coq reads `a + b + c`.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cka.algebra.show.coq.statements import Statement, sides
from cka.core.errors import InternalError
from cka.core.terms import Op, Term, action, actions, postorder
from cka.kernel.axioms import AXIOMS
from cka.kernel.rules import Theorem

_OPS = {Op.SUM: "Sum", Op.SEQ: "Seq", Op.PAR: "Par"}
_HEADS = {Op.ZERO: "Zero", Op.ONE: "One", Op.STAR: "Star", Op.PSTAR: "Pstar"}
_INSIDE = {Op.STAR: "in_star", Op.PSTAR: "in_pstar"}
_RULES = {
    "hypothesis": "hyp",
    "reflexivity": "refl",
    "ac": "ac",
    "symmetry": "sym",
    "transitivity": "trans",
    "discharge": "discharge",
}
_LONGEST = 400  # characters of an expression that gets no definition; this bounds Coq's recursion too

_Node = Term | Theorem


class Lemma(NamedTuple):
    """Something that Coq already has, under this name."""

    name: str
    statement: Statement


def _axiom(name: str) -> Lemma:
    law = AXIOMS[name]
    used = actions(*sides(*law.premises, law.conclusion))
    variables = [each for each in map(action, "xyzh") if each in used]
    return Lemma(f"CKA.{name}", Statement(law.theory == "cka", variables, law.premises, law.conclusion))


def _terms_of(statement: Statement) -> list[Term]:
    return [side for each in (*statement.hypotheses, statement.conclusion) for side in each.equation]


class Steps:
    """The definitions end with `result`, which has the statement's own form."""

    def __init__(self, statement: Statement, theorem: Theorem, cited: Mapping[Theorem, Lemma]) -> None:
        self._cited = cited
        self._numbers = {variable: number for number, variable in enumerate(statement.variables)}
        self._texts: dict[_Node, str] = {}
        self.lines: list[str] = []
        roots: list[_Node] = [*_terms_of(statement), theorem]
        order = list(postorder(roots, self._parts))
        uses = Counter([*roots, *(part for each in order for part in self._parts(each))])
        for each in order:
            text = self._term(each) if isinstance(each, Term) else self._step(each)
            self._texts[each] = self._operand(text, shared=uses[each] > 1)
        self._conclude(statement, theorem)

    def _lemma(self, step: Theorem) -> Lemma | None:
        return _axiom(step.data) if step.rule == "axiom" else self._cited.get(step)

    def _parts(self, of: _Node) -> Sequence[_Node]:
        if isinstance(of, Term):
            return of.args
        if lemma := self._lemma(of):
            return _terms_of(lemma.statement)
        if of.rule == "substitution":
            return [*of.data.values(), *of.premises]
        return of.premises or ((of.left,) if of.rule == "reflexivity" else (of.left, of.right))

    def _operand(self, text: str, shared: bool = False) -> str:
        if " " not in text:
            return text
        if not shared and len(text) <= _LONGEST:
            return f"({text})"
        self.lines.append(f"Definition d{len(self.lines)} := {text}.")
        return f"d{len(self.lines) - 1}"

    def _number(self, variable: Term) -> int:
        return self._numbers.setdefault(variable, len(self._numbers))

    def _call(self, head: str, of: _Node) -> str:
        return " ".join([head, *(self._texts[part] for part in self._parts(of))])

    def _list(self, head: str, parts: Sequence[_Node]) -> str:
        first, *middle, last = (self._texts[part] for part in parts)
        for part in middle:
            first = self._operand(f"{head} {first} {part}")
        return f"{head} {first} {last}"

    def _term(self, term: Term) -> str:
        if term.op == Op.ACTION:
            return f"Name {self._number(term)}"
        if term.op in _OPS:
            return self._list(f"Bin {_OPS[term.op]}", term.args)
        return self._call(_HEADS[term.op], term)

    def _step(self, step: Theorem) -> str:
        if lemma := self._lemma(step):
            values = [f"(e {self._number(each)}%nat)" for each in lemma.statement.variables]
            use = " ".join([lemma.name, "K", *["X"] * lemma.statement.exchange, *values])
            return f"cite {self._form(lemma.statement)} (fun K X e => {use})"
        if step.rule == "congruence":
            if step.data in _OPS:
                return self._list(f"in_bin {_OPS[step.data]}", step.premises)
            return self._call(_INSIDE[step.data], step)
        if step.rule == "substitution":
            pairs = "Same"
            for name, value in step.data.items():
                pairs = self._operand(f"Put {self._number(name)} {self._texts[value]} {pairs}")
            return f"substitute {pairs} {self._texts[step.premises[0]]}"
        if step.rule not in _RULES:
            raise InternalError(f"Coq has no rule for a step by `{step.rule}`")
        return self._call(_RULES[step.rule], step)

    def _form(self, statement: Statement) -> str:
        given = "Nothing"
        for left, right in (each.equation for each in reversed(statement.hypotheses)):
            given = self._operand(f"Given {self._texts[left]} {self._texts[right]} {given}")
        left, right = statement.conclusion.equation
        return f"{str(statement.exchange).lower()} {given} {self._texts[left]} {self._texts[right]}"

    def _conclude(self, statement: Statement, theorem: Theorem) -> None:
        fact = f"{self._texts[theorem]} {self._form(statement)}"
        names = [f"v{number}" for number in range(len(statement.variables))]
        values = "".join(f"(next K {name} " for name in names) + "(no_more K)" + ")" * len(names)
        binders = " ".join(["K", *["X"] * statement.exchange, *names])
        self.lines += [
            f"Lemma checked : shows {fact} = true.",
            "Proof. vm_cast_no_check (eq_refl true). Qed.",
            f"Definition result {binders} := conclude _ _ _ _ _ checked K {'X' if statement.exchange else 'I'} {values}.",
        ]
