"""Claims about machines: `MACHINE QUERY [on INPUTS] [within N]`."""

from typing import assert_never

from cka.language import syntax
from cka.language.elaboration.expressions import read_expression
from cka.language.elaboration.inputs import read_inputs
from cka.language.elaboration.scope import NamedMachine, Scope
from cka.language.elaboration.terms import TermReader
from cka.language.elaboration.words import number
from cka.language.source import Misread
from cka.language.spelling import suggestion
from cka.model.machines import Machine, MachineClaim
from cka.model.names import unescape
from cka.terms import Op, Term, subterms

_LONGEST_BOUND = 10**18


def read_machine_claim(written: syntax.QueryClaim, scope: Scope, reader: TermReader) -> MachineClaim:
    machine = _machine(written.subject, scope)
    inputs = read_inputs(written.inputs, machine)
    within = None if written.within is None else number(written.within, "this bound", _LONGEST_BOUND)
    match query := written.query:
        case syntax.PlainQuery():
            return MachineClaim(machine, query.verb, inputs, within)
        case syntax.StateQuery():
            return MachineClaim(machine, query.verb, inputs, within, state=_state(query.state, machine))
        case syntax.TermQuery():
            term = _word(query, reader) if query.verb == "performs" else reader.term(query.term)
            return MachineClaim(machine, query.verb, inputs, within, term=term)
        case syntax.OutputQuery() if query.verb == "outputs":
            return MachineClaim(machine, "outputs", inputs, within, output=_output(query.output, machine))
        case syntax.OutputQuery():
            expression = read_expression(query.output, [name for name, _ in inputs.numbers])
            return MachineClaim(machine, "computes", inputs, within, expression=expression)
        case syntax.AgreementQuery():
            return MachineClaim(
                machine, "agrees with", inputs, within, other=_rival(query.other, machine, scope)
            )
        case _:
            assert_never(query)


def _machine(name: syntax.Name, scope: Scope) -> Machine:
    found = scope.lookup(name)
    if not isinstance(found, NamedMachine):
        known = [
            each
            for each in scope.terms.similar(name.text)
            if isinstance(scope.terms.peek(each), NamedMachine)
        ]
        hint = suggestion(name.text, known) or "; define it above, or give its file with --load"
        raise Misread(name.start, f"`{name.text}` is not a machine{hint}")
    return found.machine


def _rival(name: syntax.Name, machine: Machine, scope: Scope) -> Machine:
    other = _machine(name, scope)
    if set(machine.spell(machine.alphabet)) != set(other.spell(other.alphabet)):
        raise Misread(name.start, "these machines have different alphabets, so they cannot be compared")
    return other


def _state(word: syntax.Word, machine: Machine) -> int:
    if word.text not in machine.states:
        hint = suggestion(word.text, machine.states)
        raise Misread(word.start, f"`{machine.name}` has no state `{word.text}`{hint}")
    return machine.states.index(word.text)


def _word(query: syntax.TermQuery, reader: TermReader) -> Term:
    term = reader.substituted(query.term)
    steps = Op.ACTION | Op.ONE | Op.PAR | Op.PPOWER
    nested = any(sub.op & (Op.PAR | Op.PPOWER) and sub.ops & ~steps for sub in subterms(term))
    if nested or term.ops & ~(steps | Op.SEQ | Op.POWER):
        raise Misread(query.start, "`performs` takes one word of steps, such as `a.<b,c>`")
    return term


def _output(written: syntax.String, machine: Machine) -> str:
    text, known = unescape(written.text), set("".join(machine.symbols))
    for char in text:
        if char not in known:
            raise Misread(written.start, f"`{machine.name}` has no symbol `{char}`, so it cannot output that")
    return text
