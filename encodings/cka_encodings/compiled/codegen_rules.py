"""The function `expand` as IR: switches on the guarded cells, and under them the statements of each rule.

The rules are spread over functions of a bounded size, since LLVM's time grows faster than a function's length.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, assert_never

from cka_encodings.compiled import TooWide
from cka_encodings.compiled.codegen_duplicates import (
    MOST_CHOICES_COMPARED,
    choices_may_coincide,
    definition_of_is_among,
)
from cka_encodings.compiled.codegen_expressions import Evaluator
from cka_encodings.compiled.codegen_ir import NO, Value, Writer, bounded, constant
from cka_encodings.compiled.codegen_layout import Layout
from cka_encodings.compiled.codegen_states import PackedState, scratch_name
from cka_encodings.intervals import Interval
from cka_encodings.systems import Check, Choose, Let, Load, Require, Shift, Statement, Store, System

# Machine code cannot be interrupted, so one call must be short.
MOST_CHOICES = 1 << 24
_MOST_WORDS_ON_THE_STACK = 1 << 15
_RULES_IN_A_FUNCTION = 64
_MOST_SHARED_SWITCHES = 3
_PARAMETERS = "ptr noalias %state, ptr noalias %targets, ptr noalias %rules, i64 %room"


class _Guard(NamedTuple):
    cell: int
    values: tuple[int, ...]


class _Guarded(NamedTuple):
    """A rule, with the guards that are still to be tested."""

    guards: tuple[_Guard, ...]
    rule: int


def write_expand(writer: Writer, system: System, layout: Layout) -> None:
    rules = sorted(_guarded_rules(system))
    parts = [
        rules[first : first + _RULES_IN_A_FUNCTION] for first in range(0, len(rules), _RULES_IN_A_FUNCTION)
    ]
    if any(choices_may_coincide(rule.statements) for rule in system.rules):
        writer.write(definition_of_is_among(layout.words))
    for number, part in enumerate(parts):
        _Part(writer, system, layout).write(f"@part{number}", part)
    writer.write(f"define i64 @expand({_PARAMETERS}) nounwind {{")
    count = "0"
    for number in range(len(parts)):
        count = writer.assign(f"call i64 @part{number}({_PARAMETERS}, i64 {count})")
    writer.write(f"ret i64 {count}\n}}")


def _guarded_rules(system: System) -> list[_Guarded]:
    """Each rule's guards, those on the most often guarded cells first, and without values that a cell cannot have."""
    uses = Counter(cell for rule in system.rules for cell, _ in rule.guards)
    rules = []
    for number, rule in enumerate(system.rules):
        guards = []
        for cell, values in sorted(rule.guards, key=lambda guard: (-uses[guard[0]], guard[0])):
            low, high = system.cells[cell]
            possible = tuple(sorted(value for value in values if low <= value <= high))
            if len(possible) <= high - low:
                guards.append(_Guard(cell, possible))
        if all(guard.values for guard in guards):
            rules.append(_Guarded(tuple(guards), number))
    return rules


class _Part:
    """A function that adds the successors by some rules to the `%before` that are already there."""

    def __init__(self, writer: Writer, system: System, layout: Layout) -> None:
        self._writer = writer
        self._system = system
        self._layout = layout

    def write(self, name: str, rules: Sequence[_Guarded]) -> None:
        writer = self._writer
        writer.write(f"define internal i64 {name}({_PARAMETERS}, i64 %before) nounwind {{")
        writer.write("%count = alloca i64")
        writer.write("%some_choice_faulted = alloca i1")
        statements = (self._system.rules[each.rule].statements for each in rules)
        copies = 1 + max(sum(isinstance(one, Choose) for one in each) for each in statements)
        if copies * self._layout.words > _MOST_WORDS_ON_THE_STACK:
            raise TooWide(f"a state takes {8 * self._layout.words:,} bytes, which is too many")
        for depth in range(copies):
            writer.write(f"{scratch_name(depth)} = alloca [{self._layout.words} x i64]")
        writer.store("%before", "%count")
        self._dispatch(rules, 0)
        writer.write(f"ret i64 {writer.load('%count')}")
        writer.begin("%full")
        writer.write(f"ret i64 {writer.binary('add', '%room', 1)}\n}}")

    def _new_state(self) -> PackedState:
        return PackedState(self._writer, self._system.cells, self._layout)

    def _dispatch(self, rules: Sequence[_Guarded], depth: int) -> None:
        """Rules whose first guards are on one cell share a switch, if their values are the same or disjoint."""
        writer = self._writer
        cases: dict[_Guard, list[_Guarded]] = {}
        for each in rules:
            if each.guards and depth < _MOST_SHARED_SWITCHES:
                cases.setdefault(each.guards[0], []).append(_Guarded(each.guards[1:], each.rule))
            else:
                self._rule(each)
        while cases:
            cell = next(iter(cases)).cell
            blocks: dict[_Guard, str] = {}
            targets: dict[int, str] = {}
            for guard in cases:
                if guard.cell == cell and targets.keys().isdisjoint(guard.values):
                    blocks[guard] = writer.name()
                    targets |= dict.fromkeys(guard.values, blocks[guard])
            after = writer.name()
            self._switch(cell, targets, after)
            for guard, block in blocks.items():
                writer.begin(block)
                self._dispatch(cases.pop(guard), depth + 1)
                writer.jump(after)
            writer.begin(after)

    def _switch(self, cell: int, targets: dict[int, str], otherwise: str) -> None:
        cases = " ".join(f"i64 {value:d}, label {block}" for value, block in targets.items())
        self._writer.write(f"switch i64 {self._new_state().load(cell).text}, label {otherwise} [{cases}]")

    def _rule(self, guarded: _Guarded) -> None:
        writer = self._writer
        after = writer.name()
        for cell, values in guarded.guards:
            onward = writer.name()
            self._switch(cell, dict.fromkeys(values, onward), after)
            writer.begin(onward)
        state = self._new_state()
        statements = self._system.rules[guarded.rule].statements
        may_coincide = choices_may_coincide(statements)
        first_entry = writer.load("%count")
        body = _Body(writer, state, after, MOST_CHOICES_COMPARED if may_coincide else MOST_CHOICES)
        for statement in statements:
            body.run(statement)
        if may_coincide:
            arguments = (
                f"ptr {state.move_to_scratch()}, ptr %targets, i64 {first_entry}, i64 {writer.load('%count')}"
            )
            writer.leave_if(writer.assign(f"call i1 @is_among({arguments})"), body.next_choice)
        entry = self._add_entry(guarded.rule)
        state.copy_to(writer.address("%targets", writer.binary("mul", entry, self._layout.words)))
        writer.jump(body.next_choice)
        if body.write_fault_block():
            self._add_entry(~guarded.rule)
            writer.jump(after)
        writer.begin(after)

    def _add_entry(self, rule: int) -> str:
        writer = self._writer
        entry = writer.load("%count")
        writer.leave_if(writer.assign(f"icmp sge i64 {entry}, %room"), "%full")
        writer.write(f"store i32 {rule}, ptr {writer.assign(f'getelementptr i32, ptr %rules, i64 {entry}')}")
        writer.store(writer.binary("add", entry, 1), "%count")
        return entry


class _Body:
    """The statements of one rule. Where they are disabled they leave for `next_choice`, which at last is `after`."""

    def __init__(self, writer: Writer, state: PackedState, after: str, most_choices: int) -> None:
        self.next_choice = after
        self._writer = writer
        self._state = state
        self._evaluator = Evaluator(writer, state)
        self._choices = 1
        self._most_choices = most_choices
        self._after = after
        self._faulted = self._on_fault = writer.name()
        self._may_fault = False

    def write_fault_block(self) -> bool:
        """Begins the block that is reached once if the rule has faulted, unless it cannot."""
        if self._may_fault:
            self._writer.begin(self._faulted)
        return self._may_fault

    def run(self, statement: Statement) -> None:
        writer, evaluator = self._writer, self._evaluator
        match statement:
            case Require(condition):
                holds = evaluator.truth(condition)
                self._leave_on_fault()
                writer.leave_if(writer.negation(holds), self.next_choice)
            case Check(condition):
                evaluator.fault_if(writer.negation(evaluator.truth(condition)))
            case Let(local, value):
                evaluator.locals[local] = evaluator.value(value)
            case Choose(local, low, high):
                evaluator.locals[local] = self._choose(evaluator.value(low), evaluator.value(high))
            case Store(target, value):
                self._store(target, evaluator.value(value))
            case Shift(base, length, by):
                self._shift(range(base, base + length), by)
            case _:
                assert_never(statement)
        self._leave_on_fault()

    def _leave_on_fault(self) -> None:
        fault = self._evaluator.take_fault()
        self._may_fault |= fault != NO
        self._writer.leave_if(fault, self._on_fault)

    def _choose(self, low: Value, high: Value) -> Value:
        writer = self._writer
        interval = Interval(low.low, max(low.low, high.high))
        self._choices *= interval.high - interval.low + 1
        if self._choices > self._most_choices:
            raise TooWide(f"a command may choose among more than {self._most_choices:,} values")
        self._leave_on_fault()
        writer.leave_if(writer.compare(">", low, high), self.next_choice)
        if self.next_choice == self._after:
            self._remember_faults()
        entry, step, again, body, chosen, self._on_fault = (writer.name() for _ in range(6))
        writer.jump(entry)
        writer.begin(entry)
        writer.jump(body)
        writer.begin(self._on_fault)
        writer.write("store i1 true, ptr %some_choice_faulted")
        writer.jump(step)
        writer.begin(step)
        # Testing before adding cannot overflow.
        last = writer.assign(f"icmp eq i64 {chosen}, {high.text}")
        writer.write(f"br i1 {last}, label {self.next_choice}, label {again}")
        writer.begin(again)
        following = writer.binary("add", chosen, 1)
        writer.jump(body)
        writer.begin(body)
        writer.write(f"{chosen} = phi i64 [{low.text}, {entry}], [{following}, {again}]")
        self.next_choice = step
        self._state.enter_loop()
        return bounded(chosen, interval)

    def _remember_faults(self) -> None:
        """A fault ends only its own choice, and is reported after the last one."""
        writer = self._writer
        self.next_choice, onward = writer.name(), writer.name()
        self._may_fault = True
        writer.write("store i1 false, ptr %some_choice_faulted")
        writer.jump(onward)
        writer.begin(self.next_choice)
        writer.leave_if(writer.assign("load i1, ptr %some_choice_faulted"), self._faulted)
        writer.jump(self._after)
        writer.begin(onward)

    def _store(self, target: Load, value: Value) -> None:
        writer, evaluator, state = self._writer, self._evaluator, self._state
        if target.index is None:
            state.store(target.base, evaluator.within(value, *state.cells[target.base]))
            return
        index = evaluator.within(evaluator.value(target.index), 0, target.length - 1)
        lows, highs = zip(*state.cells[target.base : target.base + target.length], strict=True)
        evaluator.fault_if(writer.compare("<", value, writer.look_up(lows, index)))
        evaluator.fault_if(writer.compare(">", value, writer.look_up(highs, index)))
        self._leave_on_fault()
        state.store_at(target.base, index, value)

    def _shift(self, cells: range, by: int) -> None:
        evaluator, state = self._evaluator, self._state
        kept = cells[: max(len(cells) - by, 0)]
        for cell in kept:
            if state.cells[cell] != state.cells[cell + by]:
                evaluator.within(state.load(cell + by), *state.cells[cell])
        state.move_down(kept, by)
        for cell in cells[len(kept) :]:
            state.store(cell, evaluator.within(constant(0), *state.cells[cell]))
