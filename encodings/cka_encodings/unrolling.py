"""The runs of a machine on a set of inputs, as a circuit with one layer for each step.

There is a literal only for each place (state, head, input position, ...) that can occur at each time, and
for each symbol that a cell can hold. What can occur is known from a bit set that every place carries: the
symbols that each cell may hold in the runs that are there. A test that this settles needs no gate, so a
machine whose moves do not depend on its data unrolls into little more than its data flow.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from typing import NamedTuple

from cka_encodings.circuit import FALSE, MOST_GATES, TRUE, Gates, TooLarge
from cka_encodings.tables import SymbolicInput, Table, Transition
from cka_encodings.tape import BLANK, Cell, Output, Tape

_MOST_CASES = 200  # to go through in showing that some rule is always enabled
_UNITS_A_PLACE = 5  # of work, besides its gates
# A circuit that stays in so few places grows only as its bound does, which is hard to beat. So it keeps its turn longer.
_NARROW, _PRICE_IF_NARROW = 8, 0.05


class Place(NamedTuple):
    state: int
    head: int
    position: int  # of the input head; once the input's length n is known to be passed, -1 - n
    written: int
    watched: int
    apart: tuple[int, ...] = ()  # how far right of `head` each row's head is; empty if none is apart

    def column(self, row: int) -> int:
        return self.head + self.apart[row] if self.apart else self.head

    def apart_after(self, rule: Transition) -> tuple[int, ...]:
        apart = tuple(self.column(row) + move - self.head - rule.move for row, move in enumerate(rule.moves))
        return apart if any(apart) else ()


class Visit(NamedTuple):
    time: int
    place: Place
    here: int
    stopped: int  # here, with no rule enabled


class _Branch(NamedTuple):
    """One way in which a rule can fire."""

    condition: int
    head: int
    position: int
    maybe: int  # the bit set afterwards
    changes: Sequence[tuple[int, Cell]]  # the cells written, and what they then hold
    output: int | None = None


class Unrolling:
    def __init__(
        self,
        circuit: Gates,
        table: Table,
        inputs: SymbolicInput,
        watch: Callable[[int, int], int | None] | None = None,
        outputs: bool = False,
    ) -> None:
        """`watch` takes a monitor's state and a rule's number to the next state, or to None to drop the run."""
        self._circuit = circuit
        self._table = table
        self._inputs = inputs
        self._watch = watch
        self._outputs = outputs
        self._tape = Tape(circuit, table.symbols, table.rows)
        self._written: list[dict[int, list[int]]] = []
        self._accepted_maybe = 0
        self._all_going = True
        self.visits: list[Visit] = []
        # At each time: rules, and the literals that they fire on.
        self.fired: list[list[tuple[int, int]]] = []
        self.choices: dict[tuple[int, int, int], int] = {}  # by time, rule and place of the input
        self._places = self._start()

    def _start(self) -> dict[Place, tuple[int, int]]:
        circuit, (lengths, cells, allowed) = self._circuit, self._inputs
        if not self._table.classical:
            return {Place(0, 0, 0, 0, 0): (allowed, 0)}
        places, maybe, ended = {}, 0, FALSE
        for column in range(len(cells) + 1):
            if column in lengths:
                places[Place(0, 0, -1 - column, 0, 0)] = (circuit.all((allowed, lengths[column])), maybe)
                ended = circuit.any((ended, lengths[column]))
            if column < len(cells):
                cell = self._tape.cell(column, 0)
                self._tape.literals[cell] = {
                    symbol: circuit.all((-ended, held)) for symbol, held in cells[column].items()
                }
                self._tape.literals[cell][BLANK] = ended
                maybe = self._tape.narrowed(maybe, cell, sum(1 << symbol for symbol in cells[column]))
        if not circuit.canonical:
            return places
        # Diagrams tell exactly where runs can be, without help, so all lengths may share their places.
        return {
            Place(0, 0, -1, 0, 0): (
                allowed,
                reduce(self._tape.merged, (each for _, each in places.values()), maybe),
            )
        }

    def extend(self, bound: int) -> None:
        """Unroll far enough to know, at time `bound`, whether a rule is enabled."""
        while len(self.fired) <= bound and self._places:
            if len(self.visits) > MOST_GATES:
                raise TooLarge(f"it has over {MOST_GATES:,} places; lower the bound or narrow the inputs")
            is_narrow = len(self._places) <= _NARROW and not self._circuit.canonical
            self._circuit.price = _PRICE_IF_NARROW if is_narrow else 1
            self._layer()

    def _layer(self) -> None:
        circuit, time = self._circuit, len(self.fired)
        fired: list[tuple[int, int]] = []
        arrivals: dict[Place, tuple[list[int], int]] = {}
        writes: dict[int, list[tuple[int, Cell]]] = {}
        for place, (here, maybe) in self._places.items():
            circuit.work(_UNITS_A_PLACE)
            options = {
                n: list(self._branches(self._table.rules[n], place, maybe))
                for n in self._table.rules_from[place.state]
            }
            enabled = {
                n: circuit.any(branch.condition for branch in branches) for n, branches in options.items()
            }
            stopped = (
                FALSE
                if TRUE in enabled.values() or self._total(options, place, maybe)
                else circuit.all((here, -circuit.any(enabled.values())))
            )
            self.visits.append(Visit(time, place, here, stopped))
            if place.state in self._table.finals:
                self._accepted_maybe = self._tape.merged(self._accepted_maybe, maybe)
            for number, chosen in self._choose(time, place, enabled):
                watched = self._watch(place.watched, number) if self._watch else 0
                self._all_going &= watched is not None
                for condition, head, position, after, changes, output in options[number]:
                    literal = circuit.all((here, condition, chosen))
                    if literal == FALSE or watched is None:
                        continue
                    fired.append((number, literal))
                    for cell, contents in changes:
                        writes.setdefault(cell, []).append((literal, contents))
                    if output is not None:
                        self._written += [{} for _ in range(place.written + 1 - len(self._written))]
                        self._written[place.written].setdefault(output, []).append(literal)
                    target = Place(
                        self._table.rules[number].target,
                        head,
                        position,
                        place.written if output is None else place.written + 1,
                        watched,
                        place.apart_after(self._table.rules[number]),
                    )
                    literals, before = arrivals.get(target, ([], after))
                    literals.append(literal)
                    arrivals[target] = (
                        literals,
                        after if before == after else self._tape.merged(before, after),
                    )
        # If no run has stopped or been dropped, and all are in one place, that place is certain.
        self._all_going = self._all_going and all(
            visit.stopped == FALSE for visit in self.visits[-len(self._places) :]
        )
        certain = self._all_going and len(arrivals) == 1
        self._places = {
            place: (self._inputs.allowed if certain else circuit.any(literals), maybe)
            for place, (literals, maybe) in arrivals.items()
        }
        self.fired.append(fired)
        for cell, ways in writes.items():
            self._tape.write(cell, ways)

    def _total(self, options: dict[int, list[_Branch]], place: Place, maybe: int) -> bool:
        """Whether the rules are easily seen to cover every column and input symbol that may be there."""
        rules = [self._table.rules[number] for number, branches in options.items() if branches]
        symbols = range(self._table.symbols)
        tests = [dict(rule.tests) for rule in rules]
        rows = sorted({rule.row for rule in rules if rule.kind == "write"}.union(*tests))
        cases = [(list(range(len(rules))), 0)]
        for covering, depth in cases:
            if not covering or len(cases) > _MOST_CASES:
                return False
            if depth > len(rows):
                continue
            row = rows[depth] if depth < len(rows) else None  # the input comes last
            if row is None:
                held = [symbol for symbol, _, _ in self._next_input(place.position)]
                needs = [rules[at].inputs for at in covering]
            else:
                possible = self._tape.possible(maybe, self._tape.cell(place.column(row), row))
                held = [symbol for symbol in symbols if possible >> symbol & 1]
                needs = [tests[at].get(row) for at in covering]
            groups = {
                tuple(
                    at
                    for at, need in zip(covering, needs, strict=True)
                    if (need is None or symbol in need)
                    and not (symbol == BLANK and rules[at].kind == "write" and rules[at].row == row)
                )
                for symbol in held
            }
            cases += [(list(group), depth + 1) for group in groups]
        return True

    def _choose(self, time: int, place: Place, enabled: dict[int, int]) -> Iterator[tuple[int, int]]:
        """For each rule, when it is the one to fire if enabled: the first that is picked, or else the last."""
        circuit, taken = self._circuit, dict[int, int]()
        # A diagram stays small only if a choice is beside the part of the input at which it is made.
        beside = self._reading(place) if circuit.canonical else 0
        for number, condition in enabled.items():
            if condition == FALSE:
                continue
            rivals = [other for other in self._table.rivals(place.state)[number] if enabled[other] != FALSE]
            chosen = -circuit.any(taken[other] for other in rivals if other < number)
            if later := [enabled[other] for other in rivals if other > number]:
                # A variable for each rule: rivals of one rule need not be rivals of each other.
                if (key := (time, number, beside)) not in self.choices:
                    self.choices[key] = circuit.variable(beside)
                chosen = circuit.all((chosen, circuit.any((self.choices[key], -circuit.any(later)))))
            taken[number] = circuit.all((condition, chosen)) if rivals else FALSE
            yield number, chosen

    def _reading(self, place: Place) -> int:
        """The place of the input that runs have come to."""
        if self._table.classical:
            return max(0, min(place.head, len(self._inputs.cells)))
        return place.position if place.position >= 0 else -1 - place.position

    def _next_input(self, position: int) -> Iterator[tuple[int, int, int]]:
        """What the input head may see: the symbol, its literal, and the position afterwards."""
        lengths, cells, _ = self._inputs
        if not 0 <= position < len(cells):
            yield BLANK, TRUE, position
            return
        ends = lengths.get(position, FALSE)
        yield from (
            (symbol, self._circuit.all((-ends, held)), position + 1)
            for symbol, held in cells[position].items()
        )
        if ends != FALSE:
            yield BLANK, ends, -1 - position

    def _branches(self, rule: Transition, place: Place, maybe: int) -> Iterator[_Branch]:
        circuit, head, position = self._circuit, place.head, place.position
        tests = []
        for row, allowed in rule.tests:
            cell, symbols = self._tape.cell(place.column(row), row), sum(1 << symbol for symbol in allowed)
            if (possible := self._tape.possible(maybe, cell)) & ~symbols:
                tests.append(circuit.any(self._tape.holds(maybe, cell, symbol) for symbol in allowed))
                maybe = self._tape.narrowed(maybe, cell, possible & symbols)
        if (guard := circuit.all(tests)) == FALSE:
            return
        cell = self._tape.cell(head, rule.row)
        if rule.kind == "read":
            for symbol, seen, following in self._next_input(position):
                if rule.inputs is None or symbol in rule.inputs:
                    after = self._tape.narrowed(maybe, cell, 1 << symbol)
                    yield _Branch(
                        circuit.all((guard, seen)), head, following, after, [(cell, {symbol: TRUE})]
                    )
        elif rule.kind == "write":
            for symbol in range(1, self._table.symbols):
                if (held := circuit.all((guard, self._tape.holds(maybe, cell, symbol)))) != FALSE:
                    after = self._tape.narrowed(maybe, cell, 1 << symbol)
                    yield _Branch(held, head, position, after, (), symbol if self._outputs else None)
        else:
            changes, before = [], partial(self._tape.contents, maybe, place.column)
            for row, value in rule.changes:
                contents = {value: TRUE} if isinstance(value, int) else self._table.computed(value, before)
                cell = self._tape.cell(place.column(row), row)
                symbols = sum(1 << symbol for symbol, held in contents.items() if held != FALSE)
                if symbols.bit_count() > 1 or self._tape.possible(maybe, cell) != symbols:
                    changes.append((cell, contents))
                    maybe = self._tape.narrowed(maybe, cell, symbols)
            stays = FALSE
            if rule.erases and rule.move:
                beyond = [column for column in self._tape.columns(maybe) if (column - head) * rule.move > 0]
                cells = [self._tape.cell(column, row) for column in beyond for row in range(self._table.rows)]
                stays = circuit.all(self._tape.holds(maybe, each, BLANK) for each in cells)
            for condition, following in ((-stays, head + rule.move), (stays, head)):
                if condition != FALSE:
                    yield _Branch(circuit.all((guard, condition)), following, position, maybe, changes)

    def output(self, accepted: int) -> Output:
        """The output of a run that has accepted. It is meaningful only where `accepted` is true."""
        circuit = self._circuit
        if not self._table.classical:
            return [{symbol: circuit.any(each) for symbol, each in cell.items()} for cell in self._written]
        return self._tape.marked_row(self._accepted_maybe, accepted)
