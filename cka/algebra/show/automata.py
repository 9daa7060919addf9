"""What `cka automaton` and `cka solve` print."""

from collections.abc import Iterable
from typing import Any

from cka.algebra.automata.automaton import EndlessSteps, from_term, minimal, supports
from cka.algebra.automata.simplify import simplify
from cka.algebra.automata.step_derivatives import Step
from cka.algebra.decide.exactness import gained_pomset, lost_pomset
from cka.algebra.prove.facts import plain_expander
from cka.algebra.semantics.theories import has_only_words
from cka.algebra.show.limits import require_writable
from cka.core.drawings import label
from cka.core.errors import InputError
from cka.core.fuel import Fuel
from cka.core.names import state_text
from cka.core.notation import Builder, Expander
from cka.core.systems import system_of
from cka.core.terms import Op, Term, actions, show
from cka.core.terms.abbreviations import abbreviate
from cka.kernel.axioms import Theory

_EFFORT = 1_000_000
_LONGEST_VALUE = 5000  # nodes


def step_text(step: Step) -> str:
    return step[0].label if len(step) == 1 else f"<{','.join(each.label for each in step)}>"


def automaton_facts(
    term: Term, theory: Theory, minimise: bool, build: Builder | None = None
) -> dict[str, Any]:
    require_writable(term)
    expanded, automaton = Expander(build)(term), None
    with Fuel(_EFFORT) as fuel:
        try:
            found = from_term(expanded, theory, fuel)
        except EndlessSteps as endless:
            raise InputError(
                f"`{show(endless.term, 60)}` has no finite step automaton: it has steps of every width, so it "
                "needs endlessly many labels; bound it, as in `(1 + a)^<3>`"
            ) from None
        automaton = minimal(found, fuel) if minimise else found
    if automaton is None:
        if has_only_words(theory) and expanded.ops & Op.PSTAR:
            raise InputError(
                "no small automaton was found: `<*>` may need a state for each number of threads; "
                "bound it, as in `(1 + a.b)^<3>`"
            )
        raise InputError("this term's automaton is too large to print; try a smaller term")
    lost, gained = lost_pomset(expanded, theory), gained_pomset(automaton, expanded)
    reach = supports(automaton)
    states = [
        {
            "name": f"q{number}",
            "term": None if state.ops & Op.AUTOMATON else show(state, 10_000),
            "final": state.nullable,
            "support": [f"q{each}" for each in sorted(reach[number])],
            "recursive": all(number not in reach[target] for _, target in automaton.edges[number]),
        }
        for number, state in enumerate(automaton.terms)
    ]
    name = "A"
    while any(each.label == name for each in actions(expanded)):
        name += "_"
    return {
        "version": 1,
        "name": name,
        "term": str(term),
        "theory": theory,
        "start": "q0",
        "final": [state["name"] for state in states if state["final"]],
        "states": states,
        "transitions": [
            {"from": f"q{source}", "to": f"q{target}", "label": step_text(step)}
            for source, row in enumerate(automaton.edges)
            for step, target in row
        ],
        "well_nested": all(state["recursive"] for state in states),
        "exact": lost is None and gained is None,
        "lost": lost and str(lost),
        "gained": gained and str(gained),
    }


def automaton_block(facts: dict[str, Any]) -> str:
    changes = [f"{verb} {facts[key]}" for verb, key in (("loses", "lost"), ("gains", "gained")) if facts[key]]
    looping = ", ".join(state["name"] for state in facts["states"] if not state["recursive"])
    lines = [
        f"# The words of steps of {facts['term']} in {facts['theory']}.",
        f"# Not exact for pomset: it {' and '.join(changes)}." if changes else "# Exact for pomset.",
        f"# Not well-nested: a cycle passes through {looping}." if looping else "# Well-nested.",
        f"automaton {facts['name']} {{",
        *(f"  # {state['name']} = {state['term']}" for state in facts["states"] if state["term"]),
        "  start: q0",
        *([f"  final: {', '.join(facts['final'])}"] if facts["final"] else []),
        *(f"  {edge['from']} -> {edge['to']} : {edge['label']}" for edge in facts["transitions"]),
        "}",
    ]
    return "\n".join(lines)


def automaton_drawing(facts: dict[str, Any]) -> str:
    lines = [
        "digraph automaton {",
        "  rankdir=LR",
        "  node [fontname=Helvetica]",
        "  edge [fontname=Helvetica]",
    ]
    lines += ["  entry [shape=point]", "  entry -> q0"]
    for state in facts["states"]:
        shape = "doublecircle" if state["final"] else "circle"
        lines.append(
            f"  {state['name']} [shape={shape}, tooltip={label((state['term'] or state['name'])[:200])}]"
        )
    lines += [
        f"  {edge['from']} -> {edge['to']} [label={label(edge['label'])}]" for edge in facts["transitions"]
    ]
    return "\n".join([*lines, "}", ""])


def solution_lines(system: Term, taken: Iterable[str] = (), build: Builder | None = None) -> list[str]:
    """Values that would be too long to read name their repeated parts first, with `let`."""
    require_writable(system)
    expand = plain_expander(build)
    values = list(map(simplify, expand.proposed[expand(system)]))
    lets, values = (
        abbreviate(values, 12, taken)
        if max(value.size for value in values) > _LONGEST_VALUE
        else ([], values)
    )
    names = map(state_text, system_of(system).variables)
    return [*lets, *(f"{name} = {value}" for name, value in zip(names, values, strict=True))]
