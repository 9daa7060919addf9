"""The runs of a machine on a set of inputs, as a circuit with one layer for each step.

There is a literal only for each place (state, head, input position, ...) that can occur at each time, and
for each symbol that a cell can hold. What can occur is known from a bit set that every place carries: the
symbols that each cell may hold in the runs that are there. A test that this settles needs no gate, so a
machine whose moves do not depend on its data unrolls into little more than its data flow.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial, reduce
from typing import Any, Literal, NamedTuple, Protocol

from cka_encodings.circuit import FALSE, MOST_GATES, TRUE, Gates, TooLarge

BLANK, ANY = 0, -1
_MOST_CASES = 200  # to go through in showing that some rule is always enabled
_UNITS_A_PLACE = 5  # of work, besides its gates
# A circuit that stays in so few places grows only as its bound does, which is hard to beat. So it keeps its turn longer.
_NARROW, _PRICE_IF_NARROW = 8, 0.05
Cell = dict[int, int]  # the literal of each symbol
Output = list[Cell]  # past the end, none is true


class Transition(Protocol):
    """A rule, as the caller's own description of the machine has it."""

    @property
    def target(self) -> int: ...
    @property
    def kind(self) -> Literal["read", "write", "do"]: ...
    @property
    def tests(self) -> Sequence[tuple[int, Sequence[int]]]: ...
    @property
    def changes(self) -> Sequence[tuple[int, object]]: ...
    @property
    def move(self) -> int: ...
    @property
    def moves(self) -> Sequence[int]: ...  # of each row's head, if the heads are independent
    @property
    def erases(self) -> bool: ...
    @property
    def row(self) -> int: ...
    @property
    def inputs(self) -> Sequence[int] | None: ...


class Table(NamedTuple):
    """Only the rules of the states that runs come to are ever looked at."""

    finals: frozenset[int]
    symbols: int
    rows: int
    classical: bool
    rules: Sequence[Transition]
    rules_from: Sequence[Sequence[int]]  # by state
    rivals: Callable[
        [int], Mapping[int, Sequence[int]]
    ]  # by state and rule: those that may be enabled with it
    computed: Callable[
        [Any, Callable[[int], Cell]], Cell
    ]  # a value that a rule writes, given each row's cell


class SymbolicInput(NamedTuple):
    lengths: dict[int, int]
    cells: list[dict[int, int]]  # by the machine's symbols; meaningful below the length
    allowed: int = TRUE  # the literals say nothing of use about inputs for which this is false


class Place(NamedTuple):
    state: int
    head: int
    position: int  # of the input head; once the input's length n is known to be passed, -1 - n
    written: int
    watched: int
    apart: tuple[
        int, ...
    ] = ()  # how far each row's head is right of `head`, unless they are all in that column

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
        self._tape: dict[int, dict[int, int]] = {}
        self._written: list[dict[int, list[int]]] = []
        self._accepted_maybe = 0
        self._all_going = True
        self.visits: list[Visit] = []
        # At each time: rules, and the literals that they fire on.
        self.fired: list[list[tuple[int, int]]] = []
        self.choices: dict[tuple[int, int, int], int] = {}  # by time, rule and place of the input
        self._places = self._start()

    # Cells are numbered 0, 1, 2, ... over the columns 0, -1, 1, -2, ..., so bit sets grow only as needed.
    def _cell(self, column: int, row: int) -> int:
        return (2 * column if column >= 0 else -2 * column - 1) * self._table.rows + row

    def _possible(self, maybe: int, cell: int) -> int:
        """A cell's symbols. The blank's bit is stored inverted, so that an untouched cell is 0."""
        count = self._table.symbols
        return (maybe >> cell * count & (1 << count) - 1) ^ 1

    def _narrowed(self, maybe: int, cell: int, symbols: int) -> int:
        return maybe ^ (self._possible(maybe, cell) ^ symbols) << cell * self._table.symbols

    def _merged(self, one: int, other: int) -> int:
        count = self._table.symbols
        cells = max(one.bit_length(), other.bit_length()) // count + 1
        blanks = ((1 << cells * count) - 1) // ((1 << count) - 1)
        return (one | other) & ~blanks | one & other & blanks

    def _holds(self, maybe: int, cell: int, symbol: int) -> int:
        possible = self._possible(maybe, cell)
        if not possible >> symbol & 1:
            return FALSE
        return TRUE if possible == 1 << symbol else self._tape.get(cell, {BLANK: TRUE}).get(symbol, FALSE)

    def _contents(self, maybe: int, place: Place, row: int) -> Cell:
        cell = self._cell(place.column(row), row)
        return {symbol: self._holds(maybe, cell, symbol) for symbol in range(self._table.symbols)}

    def _columns(self, maybe: int) -> range:
        reach = maybe.bit_length() // (self._table.symbols * self._table.rows) // 2 + 1
        return range(-reach, reach + 1)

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
                cell = self._cell(column, 0)
                self._tape[cell] = {
                    symbol: circuit.all((-ended, held)) for symbol, held in cells[column].items()
                }
                self._tape[cell][BLANK] = ended
                maybe = self._narrowed(maybe, cell, sum(1 << symbol for symbol in cells[column]))
        if not circuit.canonical:
            return places
        # Diagrams tell exactly where runs can be, without help, so all lengths may share their places.
        return {
            Place(0, 0, -1, 0, 0): (
                allowed,
                reduce(self._merged, (each for _, each in places.values()), maybe),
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
                self._accepted_maybe = self._merged(self._accepted_maybe, maybe)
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
                        place.written + (output is not None),
                        watched,
                        place.apart_after(self._table.rules[number]),
                    )
                    literals, before = arrivals.get(target, ([], after))
                    literals.append(literal)
                    arrivals[target] = (literals, after if before == after else self._merged(before, after))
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
            kept, symbols = -circuit.any(literal for literal, _ in ways), dict[int, list[int]]()
            for literal, contents in ways:
                for symbol, held in contents.items():
                    symbols.setdefault(symbol, []).append(
                        literal if held == TRUE else circuit.all((literal, held))
                    )
            old = self._tape.get(cell, {BLANK: TRUE})
            self._tape[cell] = {
                symbol: circuit.any((circuit.all((kept, old.get(symbol, FALSE))), *symbols.get(symbol, ())))
                for symbol in old | symbols
            }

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
                possible = self._possible(maybe, self._cell(place.column(row), row))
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
            cell, symbols = self._cell(place.column(row), row), sum(1 << symbol for symbol in allowed)
            if (possible := self._possible(maybe, cell)) & ~symbols:
                tests.append(circuit.any(self._holds(maybe, cell, symbol) for symbol in allowed))
                maybe = self._narrowed(maybe, cell, possible & symbols)
        if (guard := circuit.all(tests)) == FALSE:
            return
        cell = self._cell(head, rule.row)
        if rule.kind == "read":
            for symbol, seen, following in self._next_input(position):
                if rule.inputs is None or symbol in rule.inputs:
                    after = self._narrowed(maybe, cell, 1 << symbol)
                    yield _Branch(
                        circuit.all((guard, seen)), head, following, after, [(cell, {symbol: TRUE})]
                    )
        elif rule.kind == "write":
            for symbol in range(1, self._table.symbols):
                if (held := circuit.all((guard, self._holds(maybe, cell, symbol)))) != FALSE:
                    after = self._narrowed(maybe, cell, 1 << symbol)
                    yield _Branch(held, head, position, after, (), symbol if self._outputs else None)
        else:
            changes, before = [], partial(self._contents, maybe, place)
            for row, value in rule.changes:
                contents = {value: TRUE} if isinstance(value, int) else self._table.computed(value, before)
                cell = self._cell(place.column(row), row)
                symbols = sum(1 << symbol for symbol, held in contents.items() if held != FALSE)
                if symbols.bit_count() > 1 or self._possible(maybe, cell) != symbols:
                    changes.append((cell, contents))
                    maybe = self._narrowed(maybe, cell, symbols)
            stays = FALSE
            if rule.erases and rule.move:
                beyond = [column for column in self._columns(maybe) if (column - head) * rule.move > 0]
                cells = [self._cell(column, row) for column in beyond for row in range(self._table.rows)]
                stays = circuit.all(self._holds(maybe, each, BLANK) for each in cells)
            for condition, following in ((-stays, head + rule.move), (stays, head)):
                if condition != FALSE:
                    yield _Branch(circuit.all((guard, condition)), following, position, maybe, changes)

    def output(self, accepted: int) -> Output:
        """The output of a run that has accepted. It is meaningful only where `accepted` is true."""
        circuit = self._circuit
        if not self._table.classical:
            return [{symbol: circuit.any(each) for symbol, each in cell.items()} for cell in self._written]
        maybe = self._accepted_maybe
        cells = [self._cell(column, 0) for column in self._columns(maybe)]
        row = [
            {symbol: self._holds(maybe, cell, symbol) for symbol in range(self._table.symbols)}
            for cell in cells
        ]
        marks_from = [FALSE]  # whether there is a mark at each column or beyond it, built from the right
        for cell in reversed(row):
            marks_from.append(circuit.any((marks_from[-1], -cell[BLANK])))
        marks_from.reverse()
        found: list[dict[int, list[int]]] = [{} for _ in row]
        blank_so_far = accepted if circuit.canonical else TRUE
        for first, cell in enumerate(row):
            starts = circuit.all((blank_so_far, -cell[BLANK]))
            blank_so_far = circuit.all((blank_so_far, cell[BLANK]))
            for at in range(first, len(row)) if starts != FALSE else ():
                for symbol, held in row[at].items():
                    inner = marks_from[at] if symbol == BLANK else TRUE
                    found[at - first].setdefault(symbol, []).append(circuit.all((starts, held, inner)))
        output = [{symbol: circuit.any(each) for symbol, each in cell.items()} for cell in found]
        return [cell for cell in output if any(literal != FALSE for literal in cell.values())]
