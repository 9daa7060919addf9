"""Makes the steps of a certificate again, by the kernel's rules. docs/trust.md describes the rows."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from cka.kernel import rules
from cka.kernel.oracle import oracle
from cka.kernel.rules import KernelError, Theorem
from cka.kernel.terms import ONE, ZERO, Op, Term, action, flat, node
from cka.kernel.terms.ac import Spend

OPERATORS = {"+": Op.SUM, ".": Op.SEQ, "||": Op.PAR, "*": Op.STAR, "<*>": Op.PSTAR}


@contextmanager
def at_row(place: Callable[[], str]) -> Iterator[None]:
    try:
        yield
    except KernelError as error:
        raise KernelError(f"{place()}: {error}") from None
    except (TypeError, ValueError, KeyError, RecursionError):
        raise KernelError(f"{place()}: this row does not have the form that its kind needs") from None


def pick(items: Sequence[Any], number: object) -> Any:
    if type(number) is not int or not 0 <= number < len(items):
        raise KernelError(
            f"it refers to {json.dumps(number)[:40]}, which is not the number of an earlier row"
        )
    return items[number]


def read_terms(rows: Sequence[Any], spend: Spend) -> list[Term]:
    terms: list[Term] = []
    with at_row(lambda: f"term {len(terms)}"):
        for kind, *parts in rows:
            spend(len(parts))
            if kind == "action":
                (label,) = parts
                if not isinstance(label, str) or not label:
                    raise KernelError(f"{json.dumps(label)[:40]} is not a name")
                term = action(label)
            elif not parts:
                term = {"0": ZERO, "1": ONE}[kind]
            elif (len(parts) == 1) != bool(OPERATORS[kind] & Op.STARS):
                raise KernelError(f"`{kind}` does not take {len(parts)} operands")
            else:
                term = node(OPERATORS[kind], tuple([pick(terms, part) for part in parts]))
            terms.append(term)
    return terms


def apply_rule(
    rule: str, left: Term, right: Term, premises: list[Theorem], data: list[Any], terms: list[Term]
) -> Theorem:
    match rule, premises, data:
        case "axiom", [], [name]:
            return rules.axiom(name)
        case "hypothesis", [], []:
            return rules.hypothesis(left, right)
        case "reflexivity", [], []:
            return rules.reflexivity(left)
        case "ac", [], []:
            return rules.ac(left, right)
        case "symmetry", [premise], []:
            return rules.symmetry(premise)
        case "transitivity", [first, second], []:
            return rules.transitivity(first, second)
        case "congruence", _, []:
            return rules.congruence(left.op, premises)
        case "substitution", [premise], [pairs]:
            return rules.substitution(
                premise, {pick(terms, name): pick(terms, value) for name, value in pairs}
            )
        case "discharge", [theorem, premise], []:
            return rules.discharge(theorem, premise)
        case "oracle", [], [[str(tag), theory, pairs]]:
            return oracle(tag, theory, (left, right), [(pick(terms, s), pick(terms, t)) for s, t in pairs])
    raise KernelError("there is no rule of this name with these premises and this data")


def read_steps(
    rows: Sequence[Any], terms: list[Term], spend: Spend, apply: Callable[..., Theorem] = apply_rule
) -> list[Theorem]:
    """Raises `KernelError` with the row at fault."""
    steps: list[Theorem] = []
    with at_row(lambda: f"step {len(steps)}"):
        for rule, left, right, numbers, *data in rows:
            spend(1)
            equation = pick(terms, left), pick(terms, right)
            if rule == "ac":  # the rule then finds both sides flattened
                for side in equation:
                    flat(side, spend)
            theorem = apply(rule, *equation, [pick(steps, number) for number in numbers], data, terms)
            if (theorem.left, theorem.right) != equation:
                raise KernelError(f"`{rule}` does not give the equation that the step states")
            steps.append(theorem)
    return steps
