"""Commands, expressions and temporal formulas as text, with the fewest parentheses. Templates have been expanded."""

from collections.abc import Iterable
from typing import assert_never

from cka.core.names import state_text
from cka.language import syntax

_CONDITIONAL, _OR, _AND, _NOT, _COMPARISON, _SIGN, _ATOM = 0, 1, 2, 3, 4, 11, 12
_ARITHMETIC = {"|": 5, "^": 6, "&": 7, "<<": 8, ">>": 8, "+": 9, "-": 9, "*": 10, "//": 10, "%": 10}
_TEMPORAL = {"->": 1, "or": 2, "and": 3, "until": 4, "not": 5, "always": 5, "eventually": 5}


def command_text(command: syntax.Command) -> str:
    return f"[{'; '.join(map(item_text, command.items))}]"


def item_text(item: syntax.Item) -> str:
    match item:
        case syntax.Condition():
            return expression_text(item.test)
        case syntax.Assertion():
            return f"assert {expression_text(item.test)}"
        case syntax.Assignment():
            return f"{expression_text(item.target)} := {expression_text(item.value) if item.value else 'any'}"
        case syntax.Send():
            return f"{item.channel.text}!{_listed(item.values)}"
        case syntax.Receive():
            return f"{item.channel.text}?{_listed(item.targets)}"
        case _:
            assert_never(item)


def expression_text(expression: syntax.Expression, context: int = _CONDITIONAL) -> str:
    """In parentheses if it binds more loosely than its context."""
    text, binding = _text_and_binding(expression)
    return f"({text})" if binding < context else text


def temporal_text(formula: syntax.Temporal, context: int = 0) -> str:
    if isinstance(formula, syntax.Name):
        return formula.text
    if isinstance(formula, syntax.Command):
        return command_text(formula)
    binding = _TEMPORAL[formula.operator]
    left = [temporal_text(each, binding + 1) for each in formula.operands[:-1]]
    text = " ".join([*left, formula.operator, temporal_text(formula.operands[-1], binding)])
    return f"({text})" if binding < context else text


def _listed(expressions: Iterable[syntax.Expression]) -> str:
    return ", ".join(map(expression_text, expressions))


def _text_and_binding(node: syntax.Expression) -> tuple[str, int]:
    match node:
        case syntax.Number() | syntax.Truth():
            return node.text.lstrip("0") or "0", _ATOM
        case syntax.Reference():
            return node.name.text + (f"[{expression_text(node.position)}]" if node.position else ""), _ATOM
        case syntax.InState():
            return f"{node.automaton.text}.{state_text(node.state.text)}", _ATOM
        case syntax.QueueLength():
            return f"len({node.channel.text})", _ATOM
        case syntax.Function():
            return f"{node.function}({_listed(node.arguments)})", _ATOM
        case syntax.Unary(operator="not"):
            return f"not {expression_text(node.operand, _NOT)}", _NOT
        case syntax.Unary():
            return node.operator + expression_text(node.operand, _SIGN), _SIGN
        case syntax.Arithmetic():
            binding = _ARITHMETIC[node.operators[0]]
            return _chain(node, binding, binding + 1), binding
        case syntax.Comparison():
            return _chain(node, _COMPARISON + 1, _COMPARISON + 1), _COMPARISON
        case syntax.Logical():
            binding = _AND if node.operator == "and" else _OR
            return f" {node.operator} ".join(
                [expression_text(each, binding) for each in node.operands]
            ), binding
        case syntax.Conditional():
            then, test = expression_text(node.then, _OR), expression_text(node.test, _OR)
            return f"{then} if {test} else {expression_text(node.otherwise)}", _CONDITIONAL
        case _:
            assert_never(node)


def _chain(node: syntax.Arithmetic | syntax.Comparison, first_context: int, context: int) -> str:
    words = [expression_text(node.operands[0], first_context)]
    for operator, operand in zip(node.operators, node.operands[1:], strict=True):
        words += operator, expression_text(operand, context)
    return " ".join(words)
