"""A claim as it was written, in ASCII and with the fewest parentheses. Its definitions are not expanded."""

from collections.abc import Iterator
from typing import assert_never

from cka.language import syntax
from cka.model.names import state_text
from cka.terms.recursion import Nested, flattened

_INFIX = {"+": " + ", "||": " || ", ".": "."}
_BINDING = {"+": 1, "||": 2, ".": 3}


def claim_text(claim: syntax.WrittenClaim) -> str:
    match claim:
        case syntax.Law():
            given = ", ".join(map(_hypothesis, claim.hypotheses))
            return f"{given} => {_statement(claim.conclusion)}" if given else _statement(claim.conclusion)
        case syntax.SolutionClaim():
            values = ", ".join(
                f"{state_text(each.name.text)} = {term_text(each.value)}" for each in claim.values
            )
            return f"{claim.system.text} has {'least solution' if claim.least else 'solution'} {values}"
        case syntax.QueryClaim():
            words = [claim.subject.text, _query(claim.query)]
            if claim.inputs:
                words += ["on", _inputs(claim.inputs)]
            if claim.within:
                words += ["within", _number(claim.within)]
            return " ".join(words)
        case _:
            assert_never(claim)


def term_text(term: syntax.Term) -> str:
    return "".join(flattened(_pieces(term)))


def _hypothesis(hypothesis: syntax.Hypothesis) -> str:
    text = _statement(hypothesis.statement)
    return f"{hypothesis.name.text}: {text}" if hypothesis.name else text


def _statement(statement: syntax.Statement | syntax.Triple) -> str:
    if isinstance(statement, syntax.Triple):
        return f"{{{term_text(statement.before)}}} {term_text(statement.program)} {{{term_text(statement.after)}}}"
    return f"{term_text(statement.left)} {statement.sign} {term_text(statement.right)}"


def _number(number: syntax.Number) -> str:
    return number.text.lstrip("0") or "0"


def _query(query: syntax.Query) -> str:
    match query:
        case syntax.PlainQuery():
            return query.verb
        case syntax.StateQuery():
            return f"{query.verb} {state_text(query.state.text)}"
        case syntax.TermQuery():
            return f"{query.verb} {term_text(query.term)}"
        case syntax.OutputQuery():
            return f'{query.verb} "{query.output.text}"'
        case syntax.AgreementQuery():
            return f"agrees with {query.other.text}"
        case _:
            assert_never(query)


def _inputs(inputs: syntax.Inputs) -> str:
    match inputs:
        case syntax.String():
            return f'"{inputs.text}"'
        case syntax.Lengths():
            return f"{'length <=' if inputs.or_less else 'length'} {_number(inputs.length)}"
        case syntax.Numbers():
            words = [", ".join(map(_field, inputs.fields))]
            if inputs.interleaved:
                words.append("interleaved")
            if inputs.highest_first:
                words.append("highest first")
            return " ".join(words)
        case _:
            assert_never(inputs)


def _field(field: syntax.Field) -> str:
    return f"{field.name.text}: {field.width.text} {'bit' if field.width.text == '1' else 'bits'}"


def _pieces(term: syntax.Term) -> Nested[str]:
    match term:
        case syntax.Operation():
            for at, operand in enumerate(term.operands):
                if at:
                    yield _INFIX[term.operator]
                yield from _operand(operand, _BINDING[term.operator])
        case syntax.Name() | syntax.Number():
            yield term.text
        case syntax.Star():
            yield from _operand(term.body)
            yield "<*>" if term.parallel else "*"
        case syntax.Power():
            yield from _operand(term.body)
            yield f"^<{_number(term.count)}>" if term.parallel else f"^{_number(term.count)}"
        case syntax.Substitution():
            yield from _operand(term.body)
            for at, binding in enumerate(term.bindings):
                yield f"{', ' if at else '['}{binding.name.text} := "
                yield _pieces(binding.value)
            yield "]"
        case syntax.Call():
            yield f"{term.name.text}("
            for at, argument in enumerate(term.arguments):
                yield ", " if at else ""
                yield _pieces(argument)
            yield ")"
        case syntax.Not():
            loose = isinstance(term.body, syntax.Operation | syntax.Star | syntax.Power | syntax.Substitution)
            yield from ("!(", _pieces(term.body), ")") if loose else ("!", _pieces(term.body))
        case syntax.If():
            yield from ("if ", _pieces(term.test), " then ", _pieces(term.then))
            if term.otherwise:
                yield from (" else ", _pieces(term.otherwise))
            yield " fi"
        case syntax.While():
            yield from ("while ", _pieces(term.test), " do ", _pieces(term.body), " od")
        case syntax.SolutionAt():
            yield f"{term.system.text}[{state_text(term.variable.text)}]"
        case _:
            assert_never(term)


def _operand(term: syntax.Term, context: int = _BINDING["."]) -> list[str | Iterator[object]]:
    """In parentheses, unless it binds more tightly than its context."""
    if isinstance(term, syntax.Word):
        return [term.text]
    if isinstance(term, syntax.Operation) and _BINDING[term.operator] <= context:
        return ["(", _pieces(term), ")"]
    return [_pieces(term)]
