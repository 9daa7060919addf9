"""A store from which a command faults, and guards that keep it from faulting."""

from collections.abc import Sequence
from typing import assert_never

from cka.core.errors import InternalError
from cka.programs.explore.explain.replay import store_of
from cka.programs.explore.explain.run_table import store_text
from cka.programs.explore.refinement.items import Hazard
from cka.programs.explore.refinement.stores import CompiledItem, Stores
from cka.programs.model import expressions as model
from cka.programs.model.commands import Assertion, Command
from cka.programs.model.expressions import Expression
from cka.programs.model.program import Party, State
from cka.programs.model.runs import Fault
from cka.programs.semantics.commands import Execution, run_commands
from cka.programs.semantics.open_stores import program_over

# How tightly each form binds. Arithmetic inside arithmetic always gets parentheses.
_CONDITIONAL, _OR, _AND, _NOT, _COMPARISON, _ARITHMETIC, _ATOM = range(7)


def fault_message(stores: Stores, command: Command) -> str | None:
    items = stores.compiled(command)
    faulty = next((at for at, item in enumerate(items) if item.hazards), None)
    if faulty is None:
        return None
    states = _way_to_fault(stores, items[: faulty + 1])
    fault = _confirmed(stores, command, states)
    store = store_text(store_of(program_over(stores.variables), states[0]))
    return (
        f"{command.text}, at line {command.place.line}, faults{f' from the store {store}' if store else ''}: "
        f"{fault.message}. Another thread may leave any values in the variables, "
        f"so add a guard, as in `{_guarded(command, items)}`"
    )


def _way_to_fault(stores: Stores, items: Sequence[CompiledItem]) -> list[State]:
    """The store before each item. The last item faults."""
    values, store = stores.pick(items[-1].hazards[0].stores)
    states = [stores.state(values)]
    for item in reversed(items[:-1]):
        values, store = stores.pick(stores.before(store, [item.step]) & item.reached)
        states.append(stores.state(values))
    return states[::-1]


def _confirmed(stores: Stores, command: Command, states: Sequence[State]) -> Fault:
    program = program_over(stores.variables)
    for at, (item, state) in enumerate(zip(command.items, states, strict=False)):
        party = Party(0, command._replace(items=(item,)), None, command.place)
        is_last = at + 1 == len(states)
        goal = state if is_last else states[at + 1]
        result = next(run_commands(program, state, [party], goal), None)
        if is_last and isinstance(result, Fault):
            return result
        if not isinstance(result, Execution) or result.state != goal:
            break
    raise InternalError(f"{command.text} does not fault from a store that was found for it")


def _guarded(command: Command, items: Sequence[CompiledItem]) -> str:
    """An assertion that may fail becomes its own guard."""
    texts: list[str] = []
    for item, compiled in zip(command.items, items, strict=True):
        texts += dict.fromkeys(_text(_guard(hazard)) for hazard in compiled.hazards)
        effect = item.effect
        if not (
            isinstance(effect, Assertion)
            and any(h.requirement is effect.expression for h in compiled.hazards)
        ):
            texts.append(item.text)
    return f"[{'; '.join(texts)}]"


def _guard(hazard: Hazard) -> Expression:
    """`x + 1 < 10` is put as `x < 9`."""
    guard = hazard.requirement
    match guard:
        case model.Comparison(
            model.Arithmetic(first, (("+" | "-" as sign, model.Number(offset)),)),
            ((relation, model.Number(bound)),),
        ):
            moved = model.Number(bound - offset if sign == "+" else bound + offset)
            guard = model.Comparison(first, ((relation, moved),))
    if not hazard.conditions:
        return guard
    return model.Aggregate("or", (*map(_negated, hazard.conditions), guard))


def _negated(condition: Expression) -> Expression:
    is_negation = isinstance(condition, model.Unary) and condition.operator == "not"
    return model.operands_of(condition)[0] if is_negation else model.Unary("not", condition)


def _text(expression: Expression, context: int = _CONDITIONAL) -> str:
    text, binding = _text_and_binding(expression)
    return f"({text})" if binding < context else text


def _text_and_binding(expression: Expression) -> tuple[str, int]:
    match expression:
        case model.Number(value):
            return str(value), _ATOM
        case model.Read(name, position):
            return name if position is None else f"{name}[{_text(position)}]", _ATOM
        case model.Unary("not", operand):
            return f"not {_text(operand, _ARITHMETIC)}", _NOT
        case model.Unary("abs", operand):
            return f"abs({_text(operand)})", _ATOM
        case model.Unary(operator, operand):
            return operator + _text(operand, _ATOM), _ATOM
        case model.Arithmetic(first, rest) | model.Comparison(first, rest):
            binding = _ARITHMETIC if isinstance(expression, model.Arithmetic) else _COMPARISON
            others = "".join(f" {sign} {_text(operand, binding + 1)}" for sign, operand in rest)
            return _text(first, binding + 1) + others, binding
        case model.Aggregate("and" | "or" as function, operands):
            binding = _AND if function == "and" else _OR
            return f" {function} ".join(_text(operand, binding) for operand in operands), binding
        case model.Aggregate(function, operands):
            return f"{function}({', '.join(map(_text, operands))})", _ATOM
        case model.Conditional(test, then, otherwise):
            return f"{_text(then, _OR)} if {_text(test, _OR)} else {_text(otherwise)}", _CONDITIONAL
        case model.QueueLength() | model.InState():
            raise InternalError("the theory `shared` has no channels, and no states of threads")
        case _:
            assert_never(expression)
