"""Theorems as flat data that stands alone, with their statements. docs/trust.md describes the format."""

import json
import re
from collections.abc import Callable, Sequence
from functools import partial
from hashlib import sha256
from itertools import accumulate
from typing import Any, NamedTuple

from cka.kernel.axioms import KERNEL_THEORIES, Equation, KernelTheory, Relation, is_one_model, usable
from cka.kernel.replay import OPERATORS, apply_rule, at_row, pick, read_steps, read_terms
from cka.kernel.rules import KernelError, Theorem
from cka.kernel.terms import Op, Term, postorder
from cka.kernel.terms.table import TermTable

FORMAT, VERSION = "cka-certificate", 1
_SIGNS = {op: sign for sign, op in OPERATORS.items()} | {Op.ZERO: "0", Op.ONE: "1"}
_NAME = re.compile(r"[^\W\d][\w']*")
_COMMAND = re.compile(r"(\[[][\w' ()+*/%&|^~<>=!:;,-]+\])@[0-9a-f]+")
WIDEST = 20_000_000  # operands of one list, once it is flattened
_SECTIONS = ("theorems", "terms", "steps")


class Certified(NamedTuple):
    name: str
    theory: KernelTheory
    hypotheses: Sequence[Relation]
    conclusion: Relation
    theorem: Theorem


_compact = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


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


def _name(text: object) -> str:
    if not isinstance(text, str) or not _NAME.fullmatch(text):
        raise KernelError(f"{json.dumps(text)[:40]} is not a name")
    return text


def _is_command(label: str) -> bool:
    """Its first bracket closes only at the end of its text, so it cannot be printed as more than one action."""
    if not (found := _COMMAND.fullmatch(label)):
        return False
    depths = list(accumulate({"[": 1, "]": -1}.get(sign, 0) for sign in found[1]))
    return depths[-1] == 0 and min(depths[:-1]) > 0


def _check_terms(terms: Sequence[Term]) -> None:
    widths: dict[Term, int] = {}
    for number, term in enumerate(terms):
        is_list = len(term.args) > 1
        widths[term] = sum(widths[arg] if is_list and arg.op == term.op else 1 for arg in term.args)
        if widths[term] > WIDEST:
            raise KernelError(f"term {number}: it is over the limit of {WIDEST:,} operands")
        if term.op == Op.ACTION and not _is_command(term.label):
            with at_row(partial("term {}".format, number)):
                _name(term.label)


Splice = Callable[[str, Equation], Theorem | None]


def replay(data: dict[str, Any], splice: Splice | None = None) -> list[Certified]:
    """The certificate's theorems, made again by the kernel. Raises `KernelError` with the row at fault.

    `splice` may give a theorem for an oracle's tag and equation. It may have fewer hypotheses than the oracle's.
    """
    for key in _SECTIONS:
        if not isinstance(data.get(key), list) or not data[key]:
            raise KernelError(f"the list `{key}` is missing or empty")
    terms = read_terms(data["terms"], lambda _: None)
    _check_terms(terms)

    def apply(rule: str, left: Term, right: Term, premises: list[Theorem], rest: Any, _: object) -> Theorem:
        if splice and rule == "discharge" and len(premises) == 2:
            theorem, premise = premises
            if (premise.left, premise.right) not in theorem.hypotheses:
                return theorem
        if splice and rule == "oracle" and (spliced := splice(rest[0][0], (left, right))):
            return spliced
        return apply_rule(rule, left, right, premises, rest, terms)

    steps = read_steps(data["steps"], terms, lambda _: None, apply)

    def relation(row: Any) -> Relation:
        left, sign, right = row
        return Relation(pick(terms, left), pick(terms, right), {"=": True, "<=": False}[sign])

    claims: list[Certified] = []
    with at_row(lambda: f"theorem {len(claims)}"):
        for name, theory, hypotheses, conclusion, number in data["theorems"]:
            claim = Certified(
                _name(name),
                theory,
                list(map(relation, hypotheses)),
                relation(conclusion),
                pick(steps, number),
            )
            if (claim.theorem.left, claim.theorem.right) != claim.conclusion.equation:
                raise KernelError(f"step {number} does not conclude what the theorem states")
            if not claim.theorem.hypotheses <= {each.equation for each in claim.hypotheses}:
                raise KernelError(f"step {number} rests on a hypothesis that the theorem does not state")
            if theory not in KERNEL_THEORIES or not usable(claim.theorem.theory, theory):
                raise KernelError(f"step {number} needs the theory {claim.theorem.theory}")
            if is_one_model(theory) and hypotheses:
                raise KernelError(f"`{theory}` takes no hypotheses")
            claims.append(claim)
    if "sha256" in data and data["sha256"] != _digest(data):
        raise KernelError(
            "every step holds, but the rows do not match `sha256`: they were changed after writing"
        )
    return claims
