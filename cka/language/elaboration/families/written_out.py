"""What a node becomes once the families and indices in its parts are written out."""

from typing import cast

from cka.language import syntax
from cka.language.elaboration.families.numbers import Numbers
from cka.language.source import SourceError


def simplified(node: syntax.Node, numbers: Numbers) -> syntax.Node:
    """A family may leave an operator with one operand or none, and a substitution with nothing to replace."""
    match node:
        case syntax.Operation() if len(node.operands) < 2:
            unit = syntax.Number(node.start, node.end, "0" if node.operator == "+" else "1")
            return node.operands[0] if node.operands else unit
        case syntax.Substitution() if not node.bindings:
            return node.body
        case syntax.Reference() if node.name.text in numbers:
            if node.position:
                raise SourceError(node.start, f"`{node.name.text}` is a family's index here, not an array")
            return syntax.Number(node.start, node.end, str(numbers[node.name.text]))
        case syntax.Assignment():
            _require_variable(node.target)
        case syntax.Receive():
            for target in node.targets:
                _require_variable(target)
        case syntax.Quantified():
            return _joined(node)
    return node


def _require_variable(target: syntax.Node) -> None:
    if isinstance(target, syntax.Number):
        raise SourceError(target.start, "this is a family's index, which cannot be changed; use a `var`")


def _joined(node: syntax.Quantified) -> syntax.Expression:
    start, end, operands = node.start, node.end, cast(list[syntax.Expression], node.operands)
    zero = syntax.Number(start, end, "0")
    if node.function == "sum":
        if len(operands) > 1:
            plus: syntax.ArithmeticOperator = "+"
            return syntax.Arithmetic(start, end, operands, (plus,) * (len(operands) - 1))
        return operands[0] if operands else zero
    if len(operands) > 1:
        return syntax.Logical(start, end, "and" if node.function == "all" else "or", operands)
    if not operands:
        return syntax.Truth(start, end, "true" if node.function == "all" else "false")
    match only := operands[0]:
        case syntax.Comparison() | syntax.Logical() | syntax.Truth() | syntax.Unary(operator="not"):
            return only
    return syntax.Comparison(start, end, [only, zero], ("!=",))
