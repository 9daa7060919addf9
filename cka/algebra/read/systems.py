"""`system` and `automaton` blocks, and the claims about their solutions."""

import re

from cka.algebra.model.claims import SolutionClaim
from cka.core.commands import ONLY_PLAIN_ACTIONS
from cka.core.systems import (
    System,
    numbering,
    outside_solutions,
    solution_at,
    system_of,
    tabled_system,
    variable,
)
from cka.core.terms import Op, Term, action, postorder, show, substitute, subterms
from cka.kernel.terms.graphs import Row
from cka.language import syntax
from cka.language.elaboration.blocks import Headers, number_states, read_headers
from cka.language.elaboration.lints.misspellings import near_miss
from cka.language.elaboration.scope import Scope, system_behind
from cka.language.elaboration.terms import TermReader
from cka.language.elaboration.words import require_distinct
from cka.language.source import SourceError
from cka.language.spelling import suggestion

_DIGITS = re.compile("[0-9]+")


def read_system(block: syntax.SystemBlock, scope: Scope) -> Term:
    if not block.constraints:
        raise SourceError(block.name.start, "this system has no constraint; write one such as `X >= a.X + b`")
    require_distinct((each.variable for each in block.constraints), "has two constraints; join them with `+`")
    variables = {each.variable.text: variable(number) for number, each in enumerate(block.constraints)}
    for constraint in block.constraints:
        scope.record_local("variable", constraint.variable, constraint)
    reader = TermReader(scope, variables)
    rows = []
    for constraint in block.constraints:
        rows.append(reader.term(constraint.row))
        if culprit := _not_linear(rows[-1]):
            shown = show(substitute(culprit, {each: action(name) for name, each in variables.items()}), 60)
            message = f"`{shown}` is not right-linear; a variable may only end a summand, as in `a.X`"
            raise SourceError(constraint.start, message)
    exact = tuple(each.exact for each in block.constraints)
    return System(block.name.text, tuple(variables), exact, tuple(rows)).term


def _not_linear(row: Term) -> Term | None:
    """A subterm that has a variable elsewhere than in a summand, or last in a sequence."""
    mentioning = set()
    for sub in postorder([row], lambda term: outside_solutions(term) if term.ops & Op.VARIABLE else ()):
        if sub.op == Op.VARIABLE:
            mentioning.add(sub)
        elif sub.op != Op.SOLUTION and not mentioning.isdisjoint(sub.args):
            mentioning.add(sub)
            in_tail = sub.op == Op.SEQ and mentioning.isdisjoint(sub.args[:-1])
            if sub.op != Op.SUM and not in_tail:
                return sub
    return None


def read_automaton(block: syntax.AutomatonBlock, scope: Scope) -> Term:
    headers = read_headers(block, ("start", "final"))
    edges = [item for item in block.items if isinstance(item, syntax.Edge)]
    states = number_states(headers, edges)
    if edges:
        _require_no_misspelt_state(headers, edges)
    reader = TermReader(scope, takes_commands=True)
    rows: list[Row] = [[] for _ in states]
    labels: dict[Term, int] = {}
    named: dict[str, int] = {}  # the numbers of the labels so far that are one name
    for edge in edges:
        written = edge.label
        if type(written) is syntax.Name and written.text in named:
            label = named[written.text]
        else:
            label = labels.setdefault(reader.label(written), len(labels))
            if type(written) is syntax.Name:
                named[written.text] = label
        rows[states[edge.source.text]].append((label, states[edge.target.text]))
    finals = {states[state.text] for state in headers.get("final", ())}
    system = tabled_system(block.name.text, list(states), rows, finals, list(labels))
    return solution_at(system, 0, block.name.text)


def _require_no_misspelt_state(headers: Headers, edges: list[syntax.Edge]) -> None:
    (start,), finals = headers["start"], headers.get("final", [])
    sources = dict.fromkeys(edge.source.text for edge in edges)
    if start.text not in sources and all(each.text != start.text for each in finals):
        hint = suggestion(start.text, sources) or "; start at a state that an edge leaves"
        raise SourceError(
            start.start, f"no edge leaves the start state `{start.text}`, and it is not final{hint}"
        )
    states = sources | dict.fromkeys(edge.target.text for edge in edges)
    for final in finals:
        if final.text not in states and final.text != start.text:
            # States that differ only in their numbers are meant to differ.
            others = (each for each in states if _DIGITS.sub("", each) != _DIGITS.sub("", final.text))
            if close := near_miss(final.text, others):
                raise SourceError(
                    final.start, f"no edge has the final state `{final.text}`; did you mean `{close}`?"
                )


def read_solution_claim(written: syntax.SolutionClaim, scope: Scope, reader: TermReader) -> SolutionClaim:
    name = written.system
    system = system_behind(scope.lookup(name))
    if system is None:
        hint = suggestion(name.text, scope.terms.similar(name.text))
        raise SourceError(name.start, f"`{name.text}` is not a system or automaton{hint}")
    if scope.records.has_command(system):
        raise SourceError(name.start, f"`{name.text}` has a command, and {ONLY_PLAIN_ACTIONS}")
    require_distinct((binding.name for binding in written.values), "is given two values; keep one")
    title, variables = system_of(system).name, numbering(system)
    forbidden = set(map(action, variables)) - set(subterms(system))
    looked_at: set[Term] = set()  # values share most of their subterms
    values = {}
    for binding in written.values:
        if binding.name.text not in variables:
            hint = suggestion(binding.name.text, variables)
            raise SourceError(binding.start, f"`{title}` has no variable `{binding.name.text}`{hint}")
        value = values[binding.name.text] = reader.term(binding.value)
        if value.ops & Op.SUBST:
            value = reader.substituted(binding.value)
        for sub in postorder([value], outside_solutions, looked_at):
            looked_at.add(sub)
            if sub in forbidden:
                fix = f"write `{title}[{sub}]` for the least solution there"
                raise SourceError(binding.start, f"this value mentions the variable `{sub}`; {fix}")
    for each in variables:
        if each not in values:
            raise SourceError(name.start, f"give a value for every variable; `{each}` has none")
    return SolutionClaim(system, written.least, tuple(values[each] for each in variables))
