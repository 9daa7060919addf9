"""What a query adds to a program's system, and the counterexample that a run of that system stands for."""

from collections.abc import Callable, Sequence
from typing import Literal, assert_never

from cka.kernel.axioms import Theory
from cka.programs.explore.engines import Property
from cka.programs.explore.exhaustive.valuations import invariant_of
from cka.programs.explore.translation.expressions import all_of, apply, is_among, translated
from cka.programs.explore.translation.monitors import FAILED, monitor_of
from cka.programs.explore.translation.rules import system_of
from cka.programs.model.claims import Follows, HoareTriple, NeverBlocks, NeverDeadlocks, Satisfies
from cka.programs.model.formulas import Formula, Happened, Holds, atoms_of
from cka.programs.model.program import Program
from cka.programs.model.runs import Counterexample, Problem, Run, Transition
from cka_encodings.systems import FALSE, Cell, Constant, Expression, Load, Lookup, Store, System

Ending = Literal[
    "bad",
    "stuck",  # nothing can move, and `bad_if_stuck` holds
    "test fault",  # in `bad`, `bad_if_stuck`, a test or the precondition
    "rule fault",
]


def safety_system(program: Program, query: Property, theory: Theory) -> System:
    """For `never blocks` and a formula that is no invariant, only faults are bad, and the rest is left to the `tests`.

    Raises `Unsupported`.
    """
    system = system_of(program)
    match query:
        case NeverDeadlocks():
            return system._replace(bad_if_stuck=apply("not", _has_ended(program)))
        case NeverBlocks():
            return system._replace(tests=(is_complete(program),))
        case HoareTriple(before, after):
            first = len(program.slots)
            end = first + sum(each.length or 1 for each in program.variables)
            return system._replace(
                start=tuple(None if first <= at < end else each for at, each in enumerate(system.start)),
                precondition=translated(program, before.expression),
                bad=all_of([is_complete(program), apply("not", translated(program, after.expression))]),
            )
        case Satisfies(formula):
            if (invariant := invariant_of(formula)) is not None:
                return _with_invariant(system, program, invariant)
            atoms = [atom for atom in dict.fromkeys(atoms_of(formula)) if isinstance(atom, Holds)]
            return system._replace(tests=tuple(translated(program, atom.expression) for atom in atoms))
        case Follows(term):
            start, size, after_action = monitor_of(program, term, theory)
            state = Load(len(system.cells))
            system = _observed(
                system,
                program,
                size,
                start,
                lambda shown: Lookup(after_action[shown], state) if shown else None,
            )
            return system._replace(bad=apply("==", state, Constant(FAILED)))
        case _:
            assert_never(query)


def counterexample(
    program: Program, query: Property, states: Sequence[Sequence[int]], rules: Sequence[int], ending: Ending
) -> Counterexample:
    """`rules[i]` leads from `states[i]` to the next. For a "rule fault" there is one more rule, which faults."""
    start, *targets = (tuple(map(int, state[: program.width])) for state in states)
    run = Run(start, tuple(Transition((int(rule),), to) for rule, to in zip(rules, targets, strict=False)))
    if ending in ("test fault", "rule fault"):
        return Counterexample("fault", run, int(rules[-1]) if ending == "rule fault" else None)
    problems: dict[type, Problem] = {
        NeverDeadlocks: "deadlock",
        HoareTriple: "postcondition",
        Satisfies: "formula",
        Follows: "follows",
    }
    repeats = ending == "stuck" and isinstance(query, Satisfies)
    return Counterexample(problems[type(query)], run, loop=len(targets) if repeats else None)


def is_complete(program: Program) -> Expression:
    return all_of(is_among(program, number, slot.finals) for number, slot in enumerate(program.slots))


def _has_ended(program: Program) -> Expression:
    """Every thread may end, and none has anything left to try."""
    resources = {each.slot for each in program.resources}
    resting = [
        set(range(slot.size) if number in resources else slot.finals)
        for number, slot in enumerate(program.slots)
    ]
    guarded = dict.fromkeys(move.guards for move in (*program.moves, *program.rendezvous))
    for (slot, places), *others in guarded:
        if not others:
            resting[slot] -= places
    waiting = [
        all_of(is_among(program, slot, places) for slot, places in guards)
        for guards in guarded
        if all(places & resting[slot] for slot, places in guards)
    ]
    at_rest = (is_among(program, slot, places) for slot, places in enumerate(resting))
    return all_of([*at_rest, *(apply("not", each) for each in waiting)])


def _observed(
    system: System, program: Program, size: int, start: int, update: Callable[[str | None], Expression | None]
) -> System:
    """With one more cell. `update` gives its value after a move with this shown action, or None to leave it."""
    rules = []
    for rule, move in zip(system.rules, program.moves, strict=True):
        value = update(move.parties[0].action if move.shown else None)
        added = () if value is None else (Store(Load(len(system.cells)), value),)
        rules.append(rule._replace(statements=(*rule.statements, *added)))
    return system._replace(
        cells=(*system.cells, Cell(0, size - 1)), rules=tuple(rules), start=(*system.start, start)
    )


def _with_invariant(system: System, program: Program, invariant: Formula) -> System:
    """If the invariant names actions, a cell has the number of the one that has just happened, or 0."""
    names = dict.fromkeys(atom.action for atom in atoms_of(invariant) if isinstance(atom, Happened))
    numbers: dict[str | None, int] = {name: number for number, name in enumerate(names, 1)}
    last = Load(len(system.cells))

    def truth(formula: Formula, is_repeating: bool) -> Expression:
        """0 or 1. Unlike `and` and `or`, `min` and `max` evaluate every test, so no fault is missed."""
        if isinstance(formula, Holds):
            return apply("!=", translated(program, formula.expression), FALSE)
        if isinstance(formula, Happened):
            return FALSE if is_repeating else apply("==", last, Constant(numbers[formula.action]))
        first, *others = (truth(operand, is_repeating) for operand in formula.operands)
        if formula.operator == "not":
            return apply("not", first)
        if formula.operator == "->":
            first = apply("not", first)
        return apply("min" if formula.operator == "and" else "max", first, *others)

    if numbers:
        system = _observed(
            system, program, len(numbers) + 1, 0, lambda shown: Constant(numbers.get(shown, 0))
        )
        system = system._replace(bad_if_stuck=apply("not", truth(invariant, is_repeating=True)))
    return system._replace(bad=apply("not", truth(invariant, is_repeating=False)))
