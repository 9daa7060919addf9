"""Terms as written become terms, with their definitions expanded.

Whatever may be large is left as notation for a worker to expand, under its limits: powers, least solutions, and
substitutions once the file has used up its allowance for them.
"""

from collections.abc import Mapping, Sequence
from typing import assert_never

from cka.language import syntax
from cka.language.elaboration.scope import NamedMachine, Scope, system_behind
from cka.language.elaboration.words import number, require_distinct
from cka.language.source import Misread
from cka.language.spelling import suggestion
from cka.model.claims import Statement
from cka.model.limits import MAX_POWER, MAX_SUBTERMS
from cka.model.names import state_text
from cka.model.systems import mentions_variable, numbering, solution_at, system_of
from cka.terms import ONE, ZERO, Op, Term, action, node, show, substitute, subterms
from cka.terms.recursion import Walk, recurse
from cka.terms.substitution import carried_out, is_larger, postponed

_OPERATORS = {"+": Op.SUM, "||": Op.PAR, ".": Op.SEQ}
_SMALL = 64  # nodes of a term in which a substitution is always carried out at once


def require_small(terms: Sequence[Term], place: syntax.Node) -> None:
    if is_larger(terms, MAX_SUBTERMS):
        raise Misread(place.start, f"this is over the limit of {MAX_SUBTERMS:,} distinct subterms")


class TermReader:
    """Reads the terms of one declaration. `variables` are those of the system that it declares."""

    def __init__(self, scope: Scope, variables: Mapping[str, Term] | None = None) -> None:
        self._scope = scope
        self._variables = variables or {}
        self.mentions: dict[str, Term] = {}  # each name so far, with its meaning
        self.without_actions: list[Term] = []  # the parts so far that were written with no action in them

    def term(self, written: syntax.Term) -> Term:
        return self._name(written) if type(written) is syntax.Name else recurse(written, self._read)

    def statement(self, written: syntax.Statement) -> Statement:
        return Statement(self.term(written.left), written.sign, self.term(written.right))

    def substituted(self, written: syntax.Term) -> Term:
        """The term with its substitutions carried out, for a caller that must see its shape."""
        term = self.term(written)
        if term.ops & Op.SYSTEM:
            return term
        require_small([term], written)
        return carried_out(term)

    def label(self, written: syntax.Term) -> Term:
        label = self.substituted(written)
        if label is not ONE and label.ops & ~(Op.ACTION | Op.PAR):
            message = f"`{show(label, 40)}` is no label; write an action, a step `<a,b>` or `1`"
            raise Misread(written.start, message)
        return label

    def pins(self, written: list[syntax.Binding]) -> dict[Term, Term]:
        require_distinct((binding.name for binding in written), "is given two values; keep one")
        return {action(binding.name.text): self.term(binding.value) for binding in written}

    def _read(self, written: syntax.Term) -> Walk[syntax.Term, Term]:
        match written:
            case syntax.Operation():
                operands = []
                for each in written.operands:
                    operands.append(self._name(each) if type(each) is syntax.Name else (yield each))
                term = node(_OPERATORS[written.operator], tuple(operands))
            case syntax.Name():
                term = self._name(written)
            case syntax.Number():
                return _constant(written)
            case syntax.Star():
                term = node(Op.PSTAR if written.parallel else Op.STAR, ((yield written.body),))
            case syntax.Power():
                count = str(number(written.count, "this power", MAX_POWER))
                term = node(Op.PPOWER if written.parallel else Op.POWER, ((yield written.body),), count)
            case syntax.Substitution():
                return (yield from self._substitution(written))
            case syntax.SolutionAt():
                return self._solution_at(written)
            case _:
                assert_never(written)
        if not term.ops & Op.ACTION:
            self.without_actions.append(term)
        return term

    def _name(self, name: syntax.Word) -> Term:
        if (known := self.mentions.get(name.text)) is not None:
            return known
        meaning = self._variables.get(name.text) or self._scope.meaning(name)
        if isinstance(meaning, NamedMachine):
            mend = f"compare them with `{name.text} refines TERM`"
            raise Misread(name.start, f"`{name.text}` is a machine, not a term; {mend}")
        if meaning.op == Op.SYSTEM:
            mend = f"`{name.text}[{system_of(meaning).variables[0]}]` is its least solution at a variable"
            raise Misread(name.start, f"`{name.text}` is a system, not a term; {mend}")
        self.mentions[name.text] = meaning
        return meaning

    def _solution_at(self, written: syntax.SolutionAt) -> Term:
        name, variable = written.system.text, written.variable.text
        system = None if name in self._variables else system_behind(self._scope.lookup(written.system))
        if system is None:
            message = f"`{name}` is not a system or automaton; a substitution is written `[a := b]`"
            raise Misread(written.system.start, message)
        numbers = numbering(system)
        if variable not in numbers:
            message = f"`{name}` has no variable or state `{variable}`{suggestion(variable, numbers)}"
            raise Misread(written.variable.start, message)
        return solution_at(system, numbers[variable], f"{name}[{state_text(variable)}]")

    def _substitution(self, written: syntax.Substitution) -> Walk[syntax.Term, Term]:
        require_distinct((binding.name for binding in written.bindings), "is given two values; keep one")
        body = yield written.body
        values = {}
        for binding in written.bindings:
            name = binding.name
            if (replaced := self._name(name)) is not action(name.text):
                raise Misread(written.start, f"`{name.text}` is a definition; only an action can be replaced")
            values[replaced] = yield binding.value
        if self._variables and any(map(mentions_variable, (body, *values.values()))):
            message = (
                "this is not right-linear; a variable may only end a summand, and not be in a substitution"
            )
            raise Misread(written.start, message)
        if body.ops & (Op.SYSTEM | Op.SUBST) or not self._affordable(body):
            return postponed(body, values)
        return substitute(body, values)

    def _affordable(self, body: Term) -> bool:
        if body.size <= _SMALL:
            return True
        for sub in subterms(body):
            self._scope.eager_work -= 1 + len(sub.args)
            if self._scope.eager_work < 0:
                return False
        return True


def _constant(written: syntax.Number) -> Term:
    if written.text not in ("0", "1"):
        raise Misread(written.start, "the only numbers that are terms are 0 and 1; a power is `x^3`")
    return ONE if written.text == "1" else ZERO
