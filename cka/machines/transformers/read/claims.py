"""Claims in which a transformer is the subject, or is what the subject is compared with."""

from itertools import islice

from cka.language import syntax
from cka.language.elaboration.scope import Scope
from cka.language.source import SourceError
from cka.machines.model.machines import Decides, EveryLength, Inputs, Machine, Recognizes
from cka.machines.read import queries
from cka.machines.read.index import Alphabetic, index_of
from cka.machines.read.inputs import filtered, read_unfiltered
from cka.machines.read.named import NamedMachine
from cka.machines.read.ports import require_circuit_length
from cka.machines.semantics.lengths import may_match
from cka.machines.transformers.model import (
    OUTPUT,
    Compared,
    Constant,
    Query,
    Transformer,
    TransformerClaim,
    parts_of,
)
from cka.machines.transformers.read.named import NamedTransformer

_LENGTHS_FORESEEN = 256
_QUERIES = "`accepts`, `rejects`, `decides`, `outputs`, `computes` or `agrees with`"


def read_transformer_claim(written: syntax.QueryClaim, scope: Scope) -> TransformerClaim:
    names = queries.machine_names(written)
    named = [_named(name, scope) for name in names]
    machines = [each.machine if isinstance(each, NamedMachine) else each.transformer for each in named]
    if not isinstance(
        written.query, syntax.PlainQuery | syntax.OutputQuery | syntax.LanguageQuery | syntax.AgreementQuery
    ):
        raise SourceError(written.query.start, f"a transformer has no states or labels; ask {_QUERIES}")
    queries.require_same_alphabet(names[-1], _alphabetic(machines[0]), _alphabetic(machines[-1]))
    inputs = _inputs(written, _alphabetic(machines[0]))
    for name, each in zip(names, named, strict=True):
        if isinstance(each, NamedMachine):
            require_circuit_length(each, inputs, (written.inputs or name).start)
            queries.require_clear_finals(name, each)
    query = _query(written.query, machines, inputs)
    return TransformerClaim(
        machines[0], query, inputs, queries.read_bound(written.within, inputs, shortest=1)
    )


def _named(name: syntax.Name, scope: Scope) -> NamedTransformer | NamedMachine:
    found = scope.lookup(name)
    return found if isinstance(found, NamedTransformer) else queries.named_machine(name, scope)


def _alphabetic(machine: Transformer | Machine) -> Alphabetic:
    return index_of(machine) if isinstance(machine, Machine) else machine


def _inputs(written: syntax.QueryClaim, subject: Alphabetic) -> Inputs | EveryLength:
    fix = "`on every input`, or a set such as `on length <= 8`"
    if written.inputs is None:
        raise SourceError(written.start, f"this claim does not say which inputs it is about; add {fix}")
    inputs = read_unfiltered(written.inputs, subject)
    if isinstance(inputs, Inputs):
        inputs = inputs._replace(shortest=1) if inputs.shortest == 0 else inputs
        pattern, longest = inputs.pattern, inputs.longest
    else:
        pattern, longest = inputs.like.pattern, _LENGTHS_FORESEEN
    possible = list(islice(may_match(pattern, subject.alphabet), 1, min(longest, _LENGTHS_FORESEEN) + 1))
    if not any(possible) and len(possible) < _LENGTHS_FORESEEN:
        problem = "this set has only the empty input, on which a transformer has no position"
        raise SourceError(written.inputs.start, f"{problem}; write {fix}")
    return filtered(inputs, written.where)


def _query(
    query: syntax.PlainQuery | syntax.OutputQuery | syntax.LanguageQuery | syntax.AgreementQuery,
    machines: list[Transformer | Machine],
    inputs: Inputs | EveryLength,
) -> Query:
    subject = machines[0]
    if isinstance(query, syntax.PlainQuery):
        return queries.read_plain_query(query)
    if isinstance(query, syntax.AgreementQuery):
        return Compared("agrees with", machines[1])
    if isinstance(query, syntax.LanguageQuery):
        if isinstance(query.language, syntax.Name):
            return Compared(query.verb, machines[1])
        language = queries.read_matching(query.language, query.where, _alphabetic(subject), inputs)
        return Decides(language) if query.verb == "decides" else Recognizes(language)
    assert isinstance(subject, Transformer)
    if OUTPUT not in subject.lines:
        raise SourceError(
            query.start, f"`{subject.name}` has no `output:`; add one, or ask what it `decides`"
        )
    parts = (part for line in subject.lines.values() for part in parts_of(line))
    symbols = {each.value for each in parts if isinstance(each, Constant) and isinstance(each.value, str)}
    return queries.read_output_query(query, subject.name, {*subject.alphabet, *symbols}, inputs)
