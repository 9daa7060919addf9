"""Runs of one machine that are given their input a symbol at a time.

Each run goes on until its next step depends on a symbol that it has not been given. Of runs in one configuration,
which have the same futures, only one is kept:

- for a target that is to be hit within the bound, the one with the fewest steps, which has the most time left;
- for being still running at the bound, the one with the most steps, as it need only do the start of what another does;
- but each count of steps is kept apart if the target also says where the run is to be at the bound.
"""

from collections.abc import Hashable, Sequence
from heapq import heappop, heappush
from itertools import count
from typing import Final, NamedTuple

from cka.core.terms import ONE
from cka.machines.engines.lazy.configurations import HIT, STUCK, Configuration, Forgetting
from cka.machines.model.machines import BLANK, Machine, Path
from cka.machines.semantics.interpreter import Run
from cka.machines.semantics.program import one_column_program
from cka.machines.semantics.runs import Target, TooWide
from cka.search.paths import Trail, word_of
from cka.search.portfolio import Spend

END: Final = ""  # in place of a character, after the last of the input

_UNREAD: Final = -2  # in place of a step machine's next symbol
_STEPS_A_UNIT: Final = 20
_COLUMNS_A_UNIT: Final = 200  # that are copied or hashed
_COLUMNS_A_CONFIGURATION: Final = 64  # that take as much room as all the rest of one
_STEPS_A_PAYMENT: Final = 2048  # a stretch that is longer goes on in the interpreter, where it can
_FAST_STEPS_A_UNIT: Final = 50
_FAST_STEPS_A_PAYMENT: Final = 1 << 16
_MOST_REMEMBERED: Final = 20_000  # stretches, each from a configuration with a short tape
_SHORT_TAPE: Final = 8


class Budget(NamedTuple):
    spend: Spend
    widest: float  # the most configurations to hold at once

    def hold(self, configurations: int) -> None:
        if configurations > self.widest:
            raise TooWide(f"over {self.widest:,} configurations at once")


class Thread(NamedTuple):
    """A run so far. Once it has hit the target, it stays as it is."""

    configuration: Configuration = Configuration()
    steps: int = 0
    choices: Trail = None

    @property
    def has_hit(self) -> bool:
        return self.configuration.state < 0

    @property
    def room(self) -> int:
        """How many small configurations take as much."""
        here = self.configuration
        return 1 + (len(here.tape) + len(here.output) // 8) // _COLUMNS_A_CONFIGURATION

    def path(self, text: str) -> Path:
        return Path(text, self.steps, word_of(self.choices))


class _Fork(NamedTuple):
    """A run at a choice of rules, each with the column that it leaves."""

    thread: Thread
    ahead: int
    options: dict[int, int]


class Reader:
    def __init__(self, machine: Machine, target: Target, bound: int, outputs: bool, budget: Budget) -> None:
        """If `outputs` matter, the target is one of halting."""
        self._machine = machine
        self._program = one_column_program(machine)
        self._target = target
        self._bound = bound
        self._outputs = outputs
        self._budget = budget
        self._forgetting = Forgetting(machine, self._program.cell_bits, outputs)
        self._sign = -1 if target.when == "running" else 1
        self._counts_exactly = target.when == "running" and target != Target("running")
        self._erasing_rightwards = {
            number for number, rule in enumerate(machine.rules) if rule.erases and rule.move > 0
        }
        self._stretches: dict[tuple[Configuration, str], tuple[Configuration, int]] = {}
        self.met_bound = False  # until it has, any larger bound would have given the same

    def key(self, thread: Thread) -> Hashable:
        """Of threads with one key, one of least `cost` can hit the target whenever another can."""
        if self._counts_exactly and not thread.has_hit:
            return thread.configuration, thread.steps
        return thread.configuration

    def cost(self, thread: Thread) -> int:
        return -self._bound - 1 if thread.has_hit else self._sign * thread.steps

    def after(self, threads: Sequence[Thread], char: str) -> list[Thread]:
        """The runs that go on from these, and have hit the target or wait for more. After `END`, none waits.

        Unless outputs matter, one that has hit stands for all."""
        arrived = [self._given(thread, char) for thread in threads]
        if len(arrived) == 1 and not isinstance(only := arrived[0], _Fork):
            return [] if only is None else [only]
        return self._through_forks(arrived, char == END)

    def _given(self, thread: Thread, char: str) -> Thread | _Fork | None:
        """A stretch that ends before the bound does not depend on when it began, so it is remembered."""
        here, steps, choices = thread
        if len(here.tape) > _SHORT_TAPE or len(here.output) > _SHORT_TAPE:
            return self._afresh(thread, char)
        known = self._stretches.get((here, char))
        if known is not None and steps + known[1] < self._bound:
            return Thread(known[0], steps + known[1], choices)
        after = self._afresh(thread, char)
        if isinstance(after, Thread) and after.steps < self._bound and after.room == 1:
            if len(self._stretches) == _MOST_REMEMBERED:
                self._stretches.clear()
            self._stretches[here, char] = after.configuration, after.steps - steps
        return after

    def _afresh(self, thread: Thread, char: str) -> Thread | _Fork | None:
        here, ended = thread.configuration, char == END
        (symbol,) = (BLANK,) if ended else self._program.symbols_of(char)
        if thread.has_hit:
            if here.state in (HIT, STUCK):
                return thread
            return Thread(self._forgetting.accepted(here, [symbol]), thread.steps, thread.choices)
        if self._machine.classical:
            return self._stretch(thread, [*here.tape, symbol], BLANK, ended)
        return self._stretch(thread, list(here.tape), symbol, ended)

    def _through_forks(self, arrived: list[Thread | _Fork | None], ended: bool) -> list[Thread]:
        resting: dict[Hashable, Thread] = {}
        costs: dict[Hashable, int] = {}
        forks: list[tuple[int, int, _Fork]] = []
        order, room = count(), 0
        while True:
            for each in arrived:
                if isinstance(each, _Fork):
                    key, cost = (self.key(each.thread), each.ahead), self.cost(each.thread)
                    if key not in costs or cost < costs[key]:
                        costs[key] = cost
                        heappush(forks, (cost, next(order), each))
                        room += each.thread.room
                elif each is not None:
                    if each.configuration.state == HIT:
                        return [each]
                    rival = resting.setdefault(self.key(each), each)
                    if self.cost(each) < self.cost(rival):
                        resting[self.key(each)] = each
                    room += each.room
            self._budget.hold(room)
            if not forks:
                return list(resting.values())
            cost, _, (thread, ahead, options) = heappop(forks)
            arrived = []
            if cost == costs[self.key(thread), ahead]:
                for number, column in options.items():
                    chosen = Thread(thread.configuration, thread.steps, (number, thread.choices))
                    tape = list(thread.configuration.tape)
                    arrived.append(self._stretch(chosen, tape, ahead, ended, {number: column}))

    def _stretch(
        self, thread: Thread, tape: list[int], ahead: int, ended: bool, chosen: dict[int, int] | None = None
    ) -> Thread | _Fork | None:
        """Go on to a hit, a wait or a choice, starting with the `chosen` rule. None if no hit can come."""
        program, rules, spend = self._program, self._machine.rules, self._budget.spend
        options_at, reading, bound = program.options, program.reading, self._bound
        when, _, monitor = self._target
        at_any_time, erasers = when == "any time", self._erasing_rightwards
        tape_is_open = self._machine.classical and not ended
        (state, _, head, watched, output, blanks), steps, choices = thread
        written: list[int] = []
        options: dict[int, int] | None  # at the end: what is enabled, or None if that is not known yet
        paid = steps
        spend(2 + len(tape) // _COLUMNS_A_UNIT)
        while True:
            if at_any_time and self._target.is_hit(None, state, watched):
                return Thread(Configuration(HIT), steps, choices)
            if head == len(tape) and not tape_is_open:
                tape.append(BLANK)
            if head == len(tape) or (ahead == _UNREAD and state in reading):
                options = None
                break
            options, chosen = chosen or options_at(state, tape[head], ahead), None
            if not options or steps == bound:
                break
            if (
                tape_is_open
                and erasers
                and not (erasers.isdisjoint(options) or self._marks_towards(tape, head, 1))
            ):
                options = None  # whether the head moves depends on the input to come
                break
            if len(options) > 1:
                break
            ((number, column),) = options.items()
            _, state, kind, _, _, move, erases, label, row, _, _ = rules[number]
            tape[head] = column
            if kind == "read":
                ahead = BLANK if ended else _UNREAD
            elif kind == "write":
                if self._outputs:
                    written.append(program.unpack(column)[row])
            elif not erases or self._marks_towards(tape, head, move):
                head += move
                if head < 0:
                    head += len(tape)
                    tape[:0] = [BLANK] * len(tape)
            if monitor and label is not ONE:
                if (seen := monitor.step(watched, label)) is None:
                    spend((steps - paid) // _STEPS_A_UNIT)
                    return None
                watched = seen
            steps += 1
            if steps - paid == _STEPS_A_PAYMENT:
                spend(_STEPS_A_PAYMENT // _STEPS_A_UNIT)
                if ended and monitor is None:
                    state, tape, head, steps = self._fast_forward(state, tape, head, steps, written)
                paid = steps
        spend((steps - paid) // _STEPS_A_UNIT)
        if written:
            output += self._machine.spell(written)
        here = Configuration(state, tuple(tape), head, watched, output, blanks)
        if options is None:
            return Thread(self._forgetting.least(here), steps, choices)
        if options and steps < bound:
            return _Fork(Thread(self._forgetting.least(here), steps, choices), ahead, options)
        hit = self._at_bound(here) if options else self._at_halt(here)
        return None if hit is None else Thread(hit, steps, choices)

    def _fast_forward(
        self, state: int, tape: list[int], head: int, steps: int, written: list[int]
    ) -> tuple[int, list[int], int, int]:
        """The same four, as far on as the interpreter goes without a choice. No input may be left."""
        run = Run(self._program, "", head).fork()
        run.lay(tape)
        run.state, run.steps = state, steps
        stop = self._target.state if self._target.when == "any time" else None
        limit = steps
        while run.steps == limit < self._bound:
            limit = min(self._bound, limit + _FAST_STEPS_A_PAYMENT)
            run.advance(limit, stop)
            self._budget.spend((run.steps - steps) // _FAST_STEPS_A_UNIT)
            steps = run.steps
        if self._outputs:
            written += run.written
        marked = run.extent()
        places = range(min(0, marked.start, run.head), max(marked.stop, run.head + 1))
        self._budget.spend((len(tape) + len(places)) // _STEPS_A_UNIT)
        return run.state, list(map(run.column, places)), run.head - places.start, steps

    def _marks_towards(self, tape: list[int], head: int, move: int) -> bool:
        self._budget.spend(len(tape) // _COLUMNS_A_UNIT)
        return any(tape[head + 1 :] if move > 0 else tape[:head])

    def _at_bound(self, here: Configuration) -> Configuration | None:
        self.met_bound = True
        is_hit = self._target.when == "running" and self._target.is_hit("running", here.state, here.watched)
        return Configuration(HIT) if is_hit else None

    def _at_halt(self, here: Configuration) -> Configuration | None:
        end = self._program.end(here.state, {})
        if not self._target.is_hit(end, here.state, here.watched):
            return None
        if not self._outputs:
            return Configuration(HIT)
        return self._forgetting.accepted(here, here.tape) if end == "accepted" else Configuration(STUCK)
