"""JFLAP's variables, kept in the state.

A variable matters in a state if a run from there can write it before setting it again. A state gets a copy for
each choice of values, of the variables that matter there, that the rules lead to. Every such copy has the values
in its name, so a claim cannot take one copy for the whole state. A variable that was never set writes its own
letter, so that letter is its first value.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from math import prod

from cka.language.source import SourceError
from cka.machines.read.formats.imported import MOST_RULES
from cka.machines.read.formats.jflap.rules import Symbols, Transition, fresh_name

_MOST_STEPS_BACK = 10 * MOST_RULES
_TOO_MANY = f"with its variables written out, this machine is over the limit of {MOST_RULES:,} rules"
_Copy = tuple[str, tuple[tuple[str, str], ...]]  # a state, and each variable that matters with its value


def _mattering(rules: list[Transition], variables: set[str]) -> dict[str, list[str]]:
    """For each state, in order. Found by walking back from the rules that write each variable."""
    into, writing = defaultdict(list), defaultdict(list)
    for rule in rules:
        into[rule.target].append(rule)
        for variable in variables.intersection(rule.writes):
            writing[variable].append(rule)
    matter: dict[str, list[str]] = defaultdict(list)
    steps = 0
    for variable in sorted(writing):
        pending, seen = list(writing[variable]), set()
        while pending:
            rule = pending.pop()
            steps += 1
            if steps > _MOST_STEPS_BACK:
                raise SourceError(rule.place, _TOO_MANY)
            if variable not in rule.keeps and rule.source not in seen:
                seen.add(rule.source)
                matter[rule.source].append(variable)
                pending += into[rule.source]
    return matter


def _settings(rule: Transition) -> Iterator[tuple[Transition, dict[str, str]]]:
    """The rule for each choice of the symbols that it keeps, with the values that this sets."""
    kept = {tape: variable for tape, variable in enumerate(rule.keeps) if variable}
    for symbols in product(*(sorted(rule.reads[tape].named) for tape in kept)):
        reads = list(rule.reads)
        for tape, symbol in zip(kept, symbols, strict=True):
            reads[tape] = Symbols(frozenset([symbol]))
        yield rule._replace(reads=tuple(reads)), dict(zip(kept.values(), symbols, strict=True))


def _cases(rule: Transition) -> int:
    return prod(len(symbols.named) for symbols in rule.reads if not symbols.all_but)


def without_variables(rules: list[Transition], start: str, finals: list[str]) -> tuple[list[Transition], str]:
    """Rules that write only symbols, and their start. Final states have no rules, and so keep their names."""
    variables = {variable for rule in rules for variable in rule.keeps if variable}
    if not variables:
        return rules, start
    matter = _mattering(rules, variables)
    rules_from: dict[str, list[Transition]] = defaultdict(list)
    for rule in rules:
        rules_from[rule.source].append(rule)
    used = {start, *finals, *rules_from, *(rule.target for rule in rules)}
    names: dict[_Copy, str] = {}
    pending: list[_Copy] = []
    cases = {state: sum(map(_cases, own)) for state, own in rules_from.items()}
    size = 0  # a copy's rules count as soon as it is found, so that too many are refused before they are made

    def name_of(state: str, values: dict[str, str]) -> str:
        nonlocal size
        held = tuple((variable, values.get(variable, variable)) for variable in matter[state])
        if (state, held) not in names:
            size += cases.get(state, 0)
            if size > MOST_RULES:
                raise SourceError(rules_from[state][0].place, _TOO_MANY)
            shown = ",".join(f"{variable}={value or '□'}" for variable, value in held)
            names[state, held] = fresh_name(f"{state}[{shown}]", used) if held else state
            pending.append((state, held))
        return names[state, held]

    found: list[Transition] = []
    reached: set[str] = set()
    for root in (start, *rules_from):  # a state that no run comes to is kept too, for claims to name
        if root not in reached:
            name_of(root, {})
        while pending:
            state, held = copy = pending.pop()
            reached.add(state)
            for rule in rules_from.get(state, ()):
                for case, setting in _settings(rule):
                    values = dict(held) | setting
                    writes = tuple(text and values.get(text, text) for text in rule.writes)
                    target = name_of(rule.target, values)
                    found.append(case._replace(source=names[copy], target=target, writes=writes))
    return found, name_of(start, {})
