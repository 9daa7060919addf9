"""Theorems as flat data, and their replay. docs/certificates.md describes the format."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from hashlib import sha256
from typing import Any, NamedTuple

from cka.kernel import rules
from cka.kernel.axioms import THEORIES, Equation, Relation, Theory, is_one_model, usable
from cka.kernel.oracle import oracle
from cka.kernel.rules import KernelError, Theorem
from cka.kernel.terms import ONE, ZERO, Op, Term, action, node, postorder
from cka.kernel.terms.table import TermTable

FORMAT, VERSION = "cka-certificate", 1
_OPS = {"+": Op.SUM, ".": Op.SEQ, "||": Op.PAR, "*": Op.STAR, "<*>": Op.PSTAR}
_SIGNS = {op: sign for sign, op in _OPS.items()} | {Op.ZERO: "0", Op.ONE: "1"}
_NAME = re.compile(r"[^\W\d][\w']*")
_WIDEST = 20_000_000  # operands of one list, once it is flattened
_SECTIONS = ("theorems", "terms", "steps")


class Certified(NamedTuple):
    name: str
    theory: Theory
    hypotheses: Sequence[Relation]
    conclusion: Relation
    theorem: Theorem


def _compact(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


def _digest(data: dict[str, Any]) -> str:
    return sha256(_compact([data[key] for key in _SECTIONS]).encode()).hexdigest()


def write(claims: Sequence[Certified]) -> str:
    """JSON with a row on each line. Equal steps are written once, and in an order that the claims alone fix."""
    table, steps = TermTable(), dict[str, int]()
    numbers: dict[Theorem, int] = {}
    for each in postorder([claim.theorem for claim in claims], lambda theorem: theorem.premises):
        row = [each.rule, table.add(each.left), table.add(each.right), [numbers[p] for p in each.premises]]
        if each.rule == "axiom":
            row.append(each.data)
        elif each.rule == "substitution":
            row.append([[table.add(name), table.add(value)] for name, value in each.data.items()])
        elif each.rule == "oracle":
            assumed = sorted(each.hypotheses, key=lambda pair: (pair[0].key, pair[1].key))
            row.append([each.data, each.theory, [list(map(table.add, pair)) for pair in assumed]])
        numbers[each] = steps.setdefault(_compact(row), len(steps))

    def relation(of: Relation) -> list[object]:
        return [table.add(of.left), "=" if of.exact else "<=", table.add(of.right)]

    theorems = [
        [name, theory, list(map(relation, hypotheses)), relation(conclusion), numbers[theorem]]
        for name, theory, hypotheses, conclusion, theorem in claims
    ]
    terms = [["action", label] if op == Op.ACTION else [_SIGNS[op], *args] for op, label, args in table.rows]
    lines = [list(map(_compact, theorems)), list(map(_compact, terms)), list(steps)]
    digest = sha256(f"[{','.join('[' + ','.join(rows) + ']' for rows in lines)}]".encode()).hexdigest()
    body = (f'"{key}": [\n' + ",\n".join(rows) + "\n]" for key, rows in zip(_SECTIONS, lines, strict=True))
    return f'{{"format": "{FORMAT}", "version": {VERSION}, "sha256": "{digest}",\n' + ",\n".join(body) + "}\n"


@contextmanager
def _at(place: Callable[[], str]) -> Iterator[None]:
    try:
        yield
    except KernelError as error:
        raise KernelError(f"{place()}: {error}") from None
    except (TypeError, ValueError, KeyError, RecursionError):
        raise KernelError(f"{place()}: this row does not have the form that its kind needs") from None


def _pick(items: Sequence[Any], number: object) -> Any:
    if type(number) is not int or not 0 <= number < len(items):
        raise KernelError(
            f"it refers to {json.dumps(number)[:40]}, which is not the number of an earlier row"
        )
    return items[number]


def _name(text: object) -> str:
    if not isinstance(text, str) or not _NAME.fullmatch(text):
        raise KernelError(f"{json.dumps(text)[:40]} is not a name")
    return text


def _terms(rows: Sequence[Any]) -> list[Term]:
    terms: list[Term] = []
    widths: dict[Term, int] = {}
    with _at(lambda: f"term {len(terms)}"):
        for kind, *parts in rows:
            if kind == "action":
                (label,) = parts
                term = action(_name(label))
            elif not parts:
                term = {"0": ZERO, "1": ONE}[kind]
            elif (len(parts) == 1) != bool(_OPS[kind] & Op.STARS):
                raise KernelError(f"`{kind}` does not take {len(parts)} operands")
            else:
                term = node(_OPS[kind], tuple([_pick(terms, part) for part in parts]))
            widths[term] = sum(
                widths[arg] if arg.op == term.op and len(parts) > 1 else 1 for arg in term.args
            )
            if widths[term] > _WIDEST:
                raise KernelError(f"it is over the limit of {_WIDEST:,} operands")
            terms.append(term)
    return terms


def _apply(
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
                premise, {_pick(terms, name): _pick(terms, value) for name, value in pairs}
            )
        case "discharge", [theorem, premise], []:
            return rules.discharge(theorem, premise)
        case "oracle", [], [[str(tag), theory, pairs]]:
            return oracle(tag, theory, (left, right), [(_pick(terms, s), _pick(terms, t)) for s, t in pairs])
    raise KernelError("there is no rule of this name with these premises and this data")


Splice = Callable[[str, Equation], Theorem | None]


def replay(data: dict[str, Any], splice: Splice | None = None) -> list[Certified]:
    """The certificate's theorems, made again by the kernel. Raises `KernelError` with the row at fault.

    `splice` may give a theorem for an oracle's tag and equation. It may have fewer hypotheses than the oracle's.
    """
    for key in _SECTIONS:
        if not isinstance(data.get(key), list) or not data[key]:
            raise KernelError(f"the list `{key}` is missing or empty")
    terms, steps = _terms(data["terms"]), list[Theorem]()
    with _at(lambda: f"step {len(steps)}"):
        for rule, left, right, numbers, *rest in data["steps"]:
            equation = _pick(terms, left), _pick(terms, right)
            premises = [_pick(steps, number) for number in numbers]
            if (
                splice
                and rule == "discharge"
                and (premises[1].left, premises[1].right) not in premises[0].hypotheses
            ):
                theorem = premises[0]
            else:
                theorem = (splice and rule == "oracle" and splice(rest[0][0], equation)) or _apply(
                    rule, *equation, premises, rest, terms
                )
            if (theorem.left, theorem.right) != equation:
                raise KernelError(f"`{rule}` does not give the equation that the step states")
            steps.append(theorem)

    def relation(row: Any) -> Relation:
        left, sign, right = row
        return Relation(_pick(terms, left), _pick(terms, right), {"=": True, "<=": False}[sign])

    claims: list[Certified] = []
    with _at(lambda: f"theorem {len(claims)}"):
        for name, theory, hypotheses, conclusion, number in data["theorems"]:
            claim = Certified(
                _name(name),
                theory,
                list(map(relation, hypotheses)),
                relation(conclusion),
                _pick(steps, number),
            )
            if (claim.theorem.left, claim.theorem.right) != claim.conclusion.equation:
                raise KernelError(f"step {number} does not conclude what the theorem states")
            if not claim.theorem.hypotheses <= {each.equation for each in claim.hypotheses}:
                raise KernelError(f"step {number} rests on a hypothesis that the theorem does not state")
            if theory not in THEORIES or not usable(claim.theorem.theory, theory):
                raise KernelError(f"step {number} needs the theory {claim.theorem.theory}")
            if is_one_model(theory) and hypotheses:
                raise KernelError(f"`{theory}` takes no hypotheses")
            claims.append(claim)
    if "sha256" in data and data["sha256"] != _digest(data):
        raise KernelError(
            "every step holds, but the rows do not match `sha256`: they were changed after writing"
        )
    return claims
