"""A whole system as templates over one sort of numbers."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import product
from math import prod
from typing import Literal

from cka_encodings.bounded.execution import Execution, Guards
from cka_encodings.bounded.sorts import BitVectors, Integers, NeedsBits, Sort
from cka_encodings.bounded.text import all_equal, all_of, any_of, for_all, instance, negated
from cka_encodings.bounded.values import TooLarge
from cka_encodings.systems import Expression, System

MOST_PAIRS = 2_000_000  # of a rule with a cell or with another rule
_LISTED_CHOICES = 64

# What is so in the last state of a run. A number is a rule, which faults or is enabled there.
Ending = Literal["bad", "stuck", "fault", "reached"] | int
# The states to look for, as a template for each ending. Where several hold, the first one is reported.
Goal = Callable[["Encoding"], Mapping[Ending, str]]


class Encoding:
    def __init__(self, system: System, sort: Sort) -> None:
        self.system, self.sort = system, sort
        self.rules: list[Execution] = []
        self.choice_count = 0
        for rule in system.rules:
            execution = Execution(sort, system.cells, self.choice_count)
            execution.run(rule)
            self.rules.append(execution)
            self.choice_count += len(execution.choices)
        self._executions = list(self.rules)
        self._precondition = self._condition(system.precondition)
        self._bad = self._condition(system.bad)
        self._bad_if_stuck = self._condition(system.bad_if_stuck)
        self._test_faults = [self._condition(test)[1] for test in system.tests]
        widest_cell = max((max(-low, high).bit_length() for low, high in system.cells), default=0)
        self.bits = max(widest_cell, *(each.bits for each in self._executions))
        self.is_linear = all(each.is_linear for each in self._executions)

    def _condition(self, expression: Expression) -> tuple[str, str]:
        """Where it is true, and where it faults."""
        execution = Execution(self.sort, self.system.cells)
        self._executions.append(execution)
        holds = execution.holds(expression)
        return execution.closed(all_of([execution.running, holds])), execution.closed(execution.faults)

    def state(self, tag: object) -> list[str]:
        return [f"x{cell}_{tag}" for cell in range(len(self.system.cells))]

    def choices(self, tag: object) -> list[str]:
        return [f"choice{number}_{tag}" for number in range(self.choice_count)]

    @cached_property
    def in_range(self) -> str:
        """Every other template takes this for granted. The rules keep it true."""
        apply, literal = self.sort.apply, self.sort.literal
        return all_of(
            bound
            for cell, (low, high) in enumerate(self.system.cells)
            for bound in (apply("<=", literal(low), f"s{cell}"), apply("<=", f"s{cell}", literal(high)))
        )

    @property
    def start(self) -> str:
        return all_of([self._declared_start, self._precondition[0]])

    @property
    def faulty_start(self) -> str:
        return all_of([self._declared_start, self._precondition[1]])

    @property
    def _declared_start(self) -> str:
        fixed = [(cell, value) for cell, value in enumerate(self.system.start) if value is not None]
        return all_of([self.in_range, *(f"(= s{cell} {self.sort.literal(value)})" for cell, value in fixed)])

    def meets(self, guards: Guards) -> str:
        return Execution(self.sort, self.system.cells).meets(guards)

    def enabled(self, rule: int) -> str:
        return self.rules[rule].closed(self.rules[rule].running)

    def moves(self, target: Sequence[str]) -> list[str]:
        """For each rule, the template which says that it leads to this state."""
        templates = []
        for rule in self.rules:
            after = (rule.writes[at].term if at in rule.writes else f"s{at}" for at in range(len(target)))
            templates.append(rule.closed(all_of([rule.running, all_equal(target, after)])))
        return templates

    def problems(self) -> Mapping[Ending, str]:
        """The goal of a safety check."""
        (bad, bad_faults), (stuck_bad, stuck_faults) = self._bad, self._bad_if_stuck
        stuck = "false" if stuck_bad == stuck_faults == "false" else self._stuck
        found: dict[Ending, str] = {
            "fault": any_of([bad_faults, *self._test_faults, all_of([stuck, stuck_faults])]),
            "bad": bad,
            "stuck": all_of([stuck, stuck_bad]),
        }
        found.update((number, rule.closed(rule.faults)) for number, rule in enumerate(self.rules))
        return found

    @cached_property
    def _stuck(self) -> str:
        return all_of(map(self._never_runs, self.rules))

    def _never_runs(self, rule: Execution) -> str:
        """That the rule is disabled whatever it chooses. It takes a quantifier only if the choices matter and are many."""
        disabled = rule.closed(negated(any_of([rule.running, rule.faults])))
        if not rule.choices:
            return disabled
        cells = [f"s{cell}" for cell in range(len(self.system.cells))]

        def choosing(terms: Sequence[str]) -> str:
            return instance(disabled, cells, [""] * min(rule.choices) + list(terms))

        ranges = [values if rule.may_refuse_choice else values[:1] for values in rule.choices.values()]
        if prod(each.stop - each.start for each in ranges) <= _LISTED_CHOICES:
            return all_of(choosing(list(map(self.sort.literal, values))) for values in product(*ranges))
        names = [f"every{number}" for number in rule.choices]
        return for_all(names, self.sort.name, choosing(names))


def encodings_of(system: System) -> list[Encoding]:
    """Those worth trying. Neither sort is always the better one for products of variables, so these get both."""
    if len(system.rules) * max(len(system.rules), len(system.cells)) > MOST_PAIRS:
        raise TooLarge(f"{len(system.rules):,} moves on {len(system.cells):,} values are too many to unroll")
    try:
        integers = Encoding(system, Integers())
    except NeedsBits:
        # The intervals do not depend on the width, so a first pass at any width measures them.
        return [Encoding(system, BitVectors(Encoding(system, BitVectors(1)).bits))]
    return [integers] if integers.is_linear else [integers, Encoding(system, BitVectors(integers.bits))]
