"""Claims about machines: `MACHINE QUERY [on INPUTS] [within N]`."""

from collections.abc import Container, Sequence
from itertools import islice
from typing import assert_never

from cka.core.expressions import Expression
from cka.core.names import quote, state_text, unescape
from cka.core.terms import Op, Term, subterms
from cka.language import syntax
from cka.language.elaboration.expressions import read_expression
from cka.language.elaboration.scope import Scope
from cka.language.elaboration.terms import TermReader
from cka.language.elaboration.words import number
from cka.language.source import SourceError
from cka.language.spelling import suggestion
from cka.machines.model import machines as model
from cka.machines.model.machines import EveryLength, Inputs, Machine, MachineClaim, Query
from cka.machines.read.index import Alphabetic, index_of, state_number
from cka.machines.read.inputs import implied_inputs, read_about_inputs, read_inputs
from cka.machines.read.named import NamedMachine, TakesInputs
from cka.machines.read.patterns import read_pattern
from cka.machines.read.ports import paired, require_circuit_length
from cka.machines.semantics.lengths import LONGEST_BOUND, NO_BOUND, bound_at, by_length

_LENGTHS_FORESEEN = 64  # at which a bound's expression is tried while it is read


def read_machine_claim(written: syntax.QueryClaim, scope: Scope, reader: TermReader) -> MachineClaim:
    _require_subject(written, scope)
    machines = [named_machine(name, scope) for name in machine_names(written)]
    machine = machines[0].machine
    if written.inputs is None:
        names_a_language = isinstance(written.query, syntax.LanguageQuery)
        inputs: Inputs | EveryLength = implied_inputs(written.subject, machines, names_a_language)
    else:
        inputs = read_inputs(written.inputs, written.where, index_of(machine))
    within = read_bound(written.within, inputs)
    query = _query(written, machines, inputs, reader)
    for name, named in zip(machine_names(written), machines, strict=True):
        require_circuit_length(named, inputs, (written.inputs or name).start)
        if is_about_acceptance(query):
            require_clear_finals(name, named)
    return MachineClaim(machine, query, inputs, within)


def machine_names(written: syntax.QueryClaim) -> list[syntax.Name]:
    """The claim's own machine, and then the one that its query names, if any."""
    match written.query:
        case syntax.AgreementQuery(other=other) | syntax.LanguageQuery(language=syntax.Name() as other):
            return [written.subject, other]
    return [written.subject]


def is_about_acceptance(query: Query) -> bool:
    """Whether its truth depends on which states are final. Only an accepting run has an output."""
    return not isinstance(
        query, model.Halts | model.NeverHalts | model.Reaches | model.NeverReaches | model.Follows
    )


def require_clear_finals(name: syntax.Name, named: NamedMachine) -> None:
    if named.imported and named.imported.unclear_finals:
        problem = f"it is unclear when `{name.text}` accepts: {named.imported.unclear_finals}"
        raise SourceError(name.start, f"{problem}; end its import with `final` and the states that accept")


def read_bound(
    written: syntax.Number | syntax.String | None, inputs: Inputs | EveryLength, shortest: int = 0
) -> int | Expression | None:
    """Inputs below the `shortest` length are not in the set."""
    if not isinstance(written, syntax.String):
        return None if written is None else number(written, "this bound", LONGEST_BOUND)
    expression = read_expression(written, ["n"], has_text=False)
    for piece in islice(by_length(inputs), _LENGTHS_FORESEEN):
        if piece.where is None and piece.longest >= shortest and bound_at(expression, piece.longest) is None:
            raise SourceError(written.start, f"for n = {piece.longest}, {NO_BOUND}")
    return expression


def _query(
    written: syntax.QueryClaim,
    machines: Sequence[NamedMachine],
    inputs: Inputs | EveryLength,
    reader: TermReader,
) -> Query:
    machine = machines[0].machine
    match query := written.query:
        case syntax.PlainQuery():
            return read_plain_query(query)
        case syntax.StateQuery():
            _require_visible(query.state, machines[0])
            return _state_query(query, machine)
        case syntax.TermQuery():
            return _term_query(query, reader)
        case syntax.OutputQuery():
            return read_output_query(query, machine.name, index_of(machine).characters, inputs)
        case syntax.AgreementQuery():
            return model.AgreesWith(_rival(query.other, *machines))
        case syntax.LanguageQuery():
            language = _language(query, machines, inputs)
            return model.Decides(language) if query.verb == "decides" else model.Recognizes(language)
        case syntax.BlockingQuery() | syntax.DeadlockQuery() | syntax.TemporalQuery():
            raise SourceError(
                query.start, "only an automaton takes this; for a machine, write `always accepts`"
            )
        case _:
            assert_never(query)


def read_plain_query(
    query: syntax.PlainQuery,
) -> (
    model.Halts | model.Accepts | model.AlwaysAccepts | model.NeverHalts | model.NeverAccepts | model.Rejects
):
    match query.verb:
        case "halts":
            return model.Halts()
        case "accepts":
            return model.Accepts()
        case "always accepts":
            return model.AlwaysAccepts()
        case "never halts":
            return model.NeverHalts()
        case "never accepts":
            return model.NeverAccepts()
        case "rejects":
            return model.Rejects()
        case _:
            assert_never(query.verb)


def _require_visible(state: syntax.Word, subject: NamedMachine) -> None:
    if subject.imported and state.text in subject.imported.passed_over:
        message = f"an empty move enters `{state.text}`, and the imported machine has no such moves"
        raise SourceError(state.start, f"{message}; make it the only final state, and ask what is accepted")


def _state_query(query: syntax.StateQuery, machine: Machine) -> Query:
    match query.verb:
        case "reaches":
            return model.Reaches(state_number(query.state, machine))
        case "never reaches":
            return model.NeverReaches(state_number(query.state, machine))
        case _:
            assert_never(query.verb)


def _term_query(query: syntax.TermQuery, reader: TermReader) -> Query:
    match query.verb:
        case "performs":
            return model.Performs(_word(query, reader))
        case "refines":
            return model.Refines(reader.term(query.term))
        case "follows":
            return model.Follows(reader.term(query.term))
        case _:
            assert_never(query.verb)


def read_output_query(
    query: syntax.OutputQuery, name: str, characters: Container[str], inputs: Inputs | EveryLength
) -> model.Outputs | model.Computes | model.OutputsMatching:
    """The name and the characters of the symbols are those of the claim's own machine."""
    match query.verb:
        case "outputs":
            return model.Outputs(_output(query.output, name, characters))
        case "computes":
            return model.Computes(read_about_inputs(query.output, inputs))
        case "outputs matching":
            return model.OutputsMatching(read_pattern(query.output))
        case _:
            assert_never(query.verb)


def _language(
    query: syntax.LanguageQuery, machines: Sequence[NamedMachine], inputs: Inputs | EveryLength
) -> model.Language:
    if isinstance(query.language, syntax.Name):
        return _rival(query.language, *machines)
    return read_matching(query.language, query.where, index_of(machines[0].machine), inputs)


def read_matching(
    pattern: syntax.String, where: syntax.String | None, machine: Alphabetic, inputs: Inputs | EveryLength
) -> model.Matching:
    words = read_pattern(pattern, machine)
    return model.Matching(words, read_about_inputs(where, inputs, is_condition=True) if where else None)


def _require_subject(written: syntax.QueryClaim, scope: Scope) -> None:
    """Automata also take `follows`, so the error must not ask only for a machine."""
    name, query = written.subject, written.query
    follows = isinstance(query, syntax.TermQuery) and query.verb == "follows"
    if follows and not isinstance(scope.lookup(name), NamedMachine):
        others = [each for each in scope.terms.similar(name.text) if each != name.text]
        fix = f"; define it above, as in `automaton {name.text} = THREADS`, or give its file with --load"
        hint = suggestion(name.text, others) or fix
        raise SourceError(name.start, f"`{name.text}` is not a machine or an automaton{hint}")


def named_machine(name: syntax.Name, scope: Scope) -> NamedMachine:
    found = scope.lookup(name)
    if not isinstance(found, NamedMachine):
        known = [
            each for each in scope.terms.similar(name.text) if isinstance(scope.terms.peek(each), TakesInputs)
        ]
        hint = suggestion(name.text, known) or "; define it above, or give its file with --load"
        raise SourceError(name.start, f"`{name.text}` is not a machine{hint}")
    return found


def _rival(name: syntax.Name, subject: NamedMachine, rival: NamedMachine) -> Machine:
    require_same_alphabet(name, index_of(subject.machine), index_of(rival.machine))
    return paired(rival, subject, name)


def require_same_alphabet(name: syntax.Name, machine: Alphabetic, other: Alphabetic) -> None:
    if set(machine.alphabet) != set(other.alphabet):
        letters = sorted({*machine.alphabet, *other.alphabet})
        both = ", ".join(quote(char) if char == "_" else state_text(char) for char in letters)
        raise SourceError(
            name.start,
            "these machines have different alphabets, so they cannot be compared; "
            f"end each import with `alphabet {both}`, or give a block the header `alphabet: {both}`",
        )


def _word(query: syntax.TermQuery, reader: TermReader) -> Term:
    term = reader.substituted(query.term)
    steps = Op.ACTION | Op.ONE | Op.PAR | Op.PPOWER
    nested = any(sub.op & (Op.PAR | Op.PPOWER) and sub.ops & ~steps for sub in subterms(term))
    if nested or term.ops & ~(steps | Op.SEQ | Op.POWER):
        raise SourceError(query.start, "`performs` takes one word of steps, such as `a.<b,c>`")
    return term


def _output(written: syntax.String, name: str, characters: Container[str]) -> str:
    text = unescape(written.text)
    for char in text:
        if char not in characters:
            raise SourceError(written.start, f"`{name}` has no symbol `{char}`, so it cannot output that")
    return text
