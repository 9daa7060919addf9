"""Carries out substitutions, which may rename the shown actions of a composed automaton but do not enter it."""

import json
from typing import NamedTuple

from cka.core.commands import is_command
from cka.core.products import mentioned, product_in
from cka.core.terms import Op, Term, node, postorder, rebuild, sort_key
from cka.core.terms.substitution import carried_out
from cka.programs.explore.lowering.refusals import Refusal


class Composed(NamedTuple):
    """The parts of a composed automaton, each with its text."""

    threads: list[tuple[str, Term]]
    resources: list[tuple[str, Term]]
    shown: dict[Term, Term]  # each with the action that it is outside


def _row(term: Term) -> Term | None:
    return product_in(term.args[0]) if term.op == Op.SOLUTION else None


def _shown(row: Term) -> tuple[Term, ...]:
    return tuple(sorted((each for each in mentioned(row) if not is_command(each)), key=sort_key))


def _inside(term: Term) -> list[Term]:
    return [] if _row(term) else [arg for arg in term.args if arg.ops & Op.PRODUCT]


class Substitutions:
    """A composed automaton under a substitution becomes a `MARK` node, whose operands are its shown actions."""

    def __init__(self) -> None:
        self._rows: list[Term] = []
        self._marked: dict[Term, Term] = {}
        self._done: dict[Term, Term] = {}

    def carried_out(self, term: Term) -> Term:
        marked = self._marked
        for sub in postorder([term], _inside, marked):
            if row := _row(sub):
                marked[sub] = node(Op.MARK, _shown(row), str(len(self._rows)))
                self._rows.append(row)
            else:
                marked[sub] = rebuild(sub, [marked.get(arg, arg) for arg in sub.args])
        return carried_out(marked[term], self._done)

    def composed(self, term: Term) -> Composed | None:
        row = self._rows[int(term.label)] if term.op == Op.MARK else _row(term)
        if row is None:
            return None
        name, threads, resources, _ = json.loads(row.label)
        shown = _shown(row)
        outside = dict(zip(shown, term.args if term.op == Op.MARK else shown, strict=True))
        for action, value in outside.items():
            if value.op != Op.ACTION or is_command(value):
                fix = "a substitution can only rename it, so substitute in the threads instead"
                raise Refusal(f"replaces `{action.label}` in the composed automaton `{name}`; {fix}")
        parts = list(zip([*threads, *resources], row.args, strict=True))
        return Composed(parts[: len(threads)], parts[len(threads) :], outside)
