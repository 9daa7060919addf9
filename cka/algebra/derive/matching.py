"""Matching flat patterns against flat terms, modulo associativity and commutativity.

All goals are solved together. Whatever is forced is done first, and then the goal with the fewest
choices branches, so `x + y` is hardly ever split blindly: some other goal has usually bound `x` by then.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from cka.core.fuel import Fuel
from cka.core.terms import Op, Term, join, minus, operands
from cka.core.terms.recursion import Nested, flattened

_ALL_SUBSETS_UP_TO = 10
_DEEPEST = 40  # levels of a pattern that are narrowed on Python's stack at once


class Goal(NamedTuple):
    """The patterns must cover the subjects; if `partial`, only a prefix (under `.`) or a sub-multiset."""

    op: int
    patterns: Sequence[Term]
    subjects: Sequence[Term]
    partial: bool = False
    postponed: bool = False  # it lay too deep, and has not been narrowed yet


def whole(pattern: Term, subject: Term) -> Goal:
    return Goal(Op.SEQ, operands(pattern, Op.SEQ), operands(subject, Op.SEQ))


def within(op: int, pattern: Term, subjects: Sequence[Term]) -> Goal:
    return Goal(op, operands(pattern, op), subjects, True)


def subsets(items: Sequence[Term]) -> Iterator[Sequence[Term]]:
    """The non-empty sub-multisets, small ones first; of a long list, only the likeliest."""
    count = len(items)
    if count <= _ALL_SUBSETS_UP_TO:
        for size in range(1, count + 1):
            yield from dict.fromkeys(combinations(items, size))
        return
    yield from ((item,) for item in dict.fromkeys(items))
    yield from (items[:size] for size in range(count, 1, -1))
    yield from ([*items[:index], *items[index + 1 :]] for index in range(count - 1))
    yield from combinations(items, 2)


def solve(goals: Sequence[Goal], binding: dict[Term, Term], fuel: Fuel) -> Iterator[dict[Term, Term]]:
    return flattened(_solve(goals, binding, fuel))


def _solve(goals: Sequence[Goal], binding: dict[Term, Term], fuel: Fuel) -> Nested[dict[Term, Term]]:
    binding = dict(binding)
    while True:
        bound = len(binding)
        stuck: list[Goal] = []
        for goal in goals:
            fuel.burn(1 + len(goal.subjects) // 16)
            if not _narrow_fully(goal, binding, stuck):
                return
        goals = stuck
        if not stuck:
            yield binding
            return
        if len(binding) == bound:
            break
    goal = min(goals, key=_choices)
    others = [other for other in goals if other is not goal]
    op, patterns, subjects, partial, _ = goal
    index = 0 if op == Op.SEQ else max(range(len(patterns)), key=lambda at: patterns[at].size)
    pattern, rest = patterns[index], [*patterns[:index], *patterns[index + 1 :]]
    if pattern.op != Op.WILDCARD:
        for item in dict.fromkeys(subjects):
            if item.op == pattern.op:
                remaining = Goal(op, rest, minus(subjects, [item]), partial)
                yield _solve([whole(pattern, item), remaining, *others], binding, fuel)
        return
    if op == Op.SEQ:
        values: Iterator[Sequence[Term]] = (subjects[:n] for n in range(1, len(subjects) - len(rest) + 1))
    elif (copies := patterns.count(pattern)) > 1:
        values = _shared(subjects, copies)
    else:
        values = subsets(subjects)
    for value in values:
        yield _solve(goals, {**binding, pattern: join(op, value)}, fuel)


def _shared(subjects: Sequence[Term], copies: int) -> Iterator[Sequence[Term]]:
    """The sub-multisets of which the subjects hold so many copies."""
    counts = dict.fromkeys(subjects, 0)
    available = []
    for item in subjects:
        counts[item] += 1
        if counts[item] % copies == 0:
            available.append(item)
    return subsets(available)


def _choices(goal: Goal) -> int:
    if goal.op == Op.SEQ:
        return len(goal.subjects) - len(goal.patterns) + 1
    largest = max(goal.patterns, key=lambda pattern: pattern.size)
    if largest.op == Op.WILDCARD:
        return 1 << min(len(goal.subjects), 40)
    return sum(subject.op == largest.op for subject in goal.subjects)


def _known(pattern: Term, binding: dict[Term, Term]) -> Term | None:
    return binding.get(pattern) if pattern.ops & Op.WILDCARD else pattern


def _unify(pattern: Term, subject: Term, binding: dict[Term, Term], stuck: list[Goal], depth: int) -> bool:
    if not pattern.ops & Op.WILDCARD:
        return pattern is subject
    if pattern.op == Op.WILDCARD:
        return binding.setdefault(pattern, subject) is subject
    if pattern.op != subject.op or pattern.ops & ~subject.ops & Op.CORE:
        return False
    if depth > _DEEPEST:
        stuck.append(whole(pattern, subject)._replace(postponed=True))
        return True
    if pattern.op & Op.STARS:
        return _unify(pattern.args[0], subject.args[0], binding, stuck, depth + 1)
    return _narrow(Goal(pattern.op, pattern.args, subject.args), binding, stuck, depth + 1)


def _narrow_fully(goal: Goal, binding: dict[Term, Term], stuck: list[Goal]) -> bool:
    """`_narrow`, which then takes up the parts that it postponed."""
    pending = [goal]
    while pending:
        left_over: list[Goal] = []
        if not _narrow(pending.pop(), binding, left_over, 0):
            return False
        for each in left_over:
            (pending if each.postponed else stuck).append(each)
    return True


def _narrow(goal: Goal, binding: dict[Term, Term], stuck: list[Goal], depth: int) -> bool:
    """Do what the goal forces. False if it fails; what is left of it goes to `stuck`."""
    op, patterns, subjects, partial, _ = goal
    if len(patterns) > len(subjects):
        return False
    if op == Op.SEQ:
        ends = _narrow_ends(goal, binding, stuck, depth)
        if ends is None:
            return False
        patterns, subjects = ends
    else:
        taken = [item for p in patterns if (value := _known(p, binding)) for item in operands(value, op)]
        if taken:
            rest = minus(subjects, taken)
            if len(rest) + len(taken) != len(subjects):
                return False
            patterns, subjects = [p for p in patterns if not _known(p, binding)], rest
    if not patterns or len(patterns) > len(subjects):
        return not patterns and (partial or not subjects)
    if len(patterns) == 1 and not partial:
        return _unify(patterns[0], join(op, subjects), binding, stuck, depth)
    stuck.append(Goal(op, patterns, subjects, partial))
    return True


def _narrow_ends(
    goal: Goal, binding: dict[Term, Term], stuck: list[Goal], depth: int
) -> tuple[Sequence[Term], Sequence[Term]] | None:
    """In a sequence, every pattern but a free variable takes a known number of subjects."""
    _, patterns, subjects, partial, _ = goal
    first, last, low, high = 0, len(patterns), 0, len(subjects)
    for from_start in (True,) if partial else (True, False):
        while first < last:
            pattern = patterns[first if from_start else last - 1]
            value = _known(pattern, binding)
            if value is None and pattern.op == Op.WILDCARD:
                break
            items = operands(value or pattern, Op.SEQ)
            at = low if from_start else high - len(items)
            if high - low < len(items):
                return None
            if value is None:
                if not _unify(pattern, subjects[at], binding, stuck, depth):
                    return None
            elif tuple(subjects[at : at + len(items)]) != items:
                return None
            if from_start:
                first, low = first + 1, low + len(items)
            else:
                last, high = last - 1, at
    return patterns[first:last], subjects[low:high]
