"""A claim as it was written, in ASCII and with the fewest parentheses. Its definitions are not expanded."""

from typing import assert_never

from cka.core.names import state_text
from cka.language import syntax
from cka.language.command_printing import command_text, temporal_text

_INFIX = {"+": " + ", "||": " || ", ".": "."}
_BINDING = {"+": 1, "||": 2, ".": 3}
_NOT_PRIMARY = syntax.Operation | syntax.Star | syntax.Power | syntax.Substitution
_Piece = syntax.Term | str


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
            if claim.where:
                words += ["where", _string(claim.where)]
            if within := claim.within:
                words += ["within", _string(within) if isinstance(within, syntax.String) else _number(within)]
            return " ".join(words)
        case _:
            assert_never(claim)


def term_text(term: syntax.Term) -> str:
    done: list[str] = []
    waiting = [iter(_pieces(term))]
    while waiting:
        for piece in waiting[-1]:
            if not isinstance(piece, str):
                waiting.append(iter(_pieces(piece)))
                break
            done.append(piece)
        else:
            waiting.pop()
    return "".join(done)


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
        case syntax.LanguageQuery():
            language = (
                _string(query.language) if isinstance(query.language, syntax.String) else query.language.text
            )
            return f"{query.verb} {language}" + (f" where {_string(query.where)}" if query.where else "")
        case syntax.BlockingQuery():
            return "never blocks"
        case syntax.DeadlockQuery():
            return "never deadlocks"
        case syntax.TemporalQuery():
            return f"satisfies {temporal_text(query.formula)}" + (" fairly" if query.fairly else "")
        case _:
            assert_never(query)


def _inputs(inputs: syntax.Inputs) -> str:
    match inputs:
        case syntax.String():
            return f'"{inputs.text}"'
        case syntax.Lengths():
            return f"{'length <=' if inputs.or_less else 'length'} {_number(inputs.length)}"
        case syntax.AnyLength():
            words = [f"matching {_string(inputs.pattern)}" if inputs.pattern else "every input"]
            return " ".join([*words, _inputs(inputs.lengths)] if inputs.lengths else words)
        case syntax.Numbers():
            words = [", ".join(map(_field, inputs.fields))]
            if inputs.interleaved:
                words.append("interleaved")
            if inputs.highest_first:
                words.append("highest first")
            return " ".join(words)
        case _:
            assert_never(inputs)


def _field(field: syntax.Field | syntax.String) -> str:
    if isinstance(field, syntax.String):
        return _string(field)
    width = field.width.text if field.width else "any"
    return f"{field.name.text}: {width} {'bit' if width == '1' else 'bits'}"


def _string(written: syntax.String) -> str:
    return f'"{written.text}"'


def _pieces(term: syntax.Term) -> list[_Piece]:
    pieces: list[_Piece] = []
    match term:
        case syntax.Operation():
            infix, binding = _INFIX[term.operator], _BINDING[term.operator]
            for operand in term.operands:
                if type(operand) is syntax.Name:
                    pieces += (operand.text, infix)
                else:
                    pieces += (*_operand(operand, binding), infix)
            return pieces[:-1]
        case syntax.Name() | syntax.Number():
            return [term.text]
        case syntax.Not():
            if type(term.body) is syntax.Name:
                return ["!", term.body.text]
            loose = isinstance(term.body, _NOT_PRIMARY)
            return ["!(", term.body, ")"] if loose else ["!", term.body]
        case syntax.If():
            if term.otherwise:
                pieces = [" else ", term.otherwise]
            return ["if ", term.test, " then ", term.then, *pieces, " fi"]
        case syntax.While():
            return ["while ", term.test, " do ", term.body, " od"]
        case syntax.Star():
            return [*_operand(term.body), "<*>" if term.parallel else "*"]
        case syntax.Power():
            count = _number(term.count)
            return [*_operand(term.body), f"^<{count}>" if term.parallel else f"^{count}"]
        case syntax.Substitution():
            for each in term.bindings:
                pieces += [", ", f"{each.name.text} := ", each.value]
            if isinstance(term.body, syntax.Name):
                return [_before_a_bracket(term.body), "[", *pieces[1:], "]"]
            return [*_operand(term.body), "[", *pieces[1:], "]"]
        case syntax.Call():
            for argument in term.arguments:
                pieces += [", ", argument]
            return [f"{term.name.text}(", *pieces[1:], ")"]
        case syntax.Command():
            return [command_text(term)]
        case syntax.SolutionAt():
            return [f"{_before_a_bracket(term.system)}[{state_text(term.variable.text)}]"]
        case _:
            assert_never(term)


def _before_a_bracket(name: syntax.Name) -> str:
    return f"({name.text})" if name.text in ("if", "while") else name.text


def _operand(term: syntax.Term, context: int = _BINDING["."]) -> list[_Piece]:
    """In parentheses, unless it binds more tightly than its context."""
    if isinstance(term, syntax.Operation) and _BINDING[term.operator] <= context:
        return ["(", term, ")"]
    return [term]
