"""A machine with independent heads as a classical one with one column of heads.

The column follows the head of row 1. After each of the source's steps, every other row is slid, one column at a time,
until the cell that its own head would be on is in that column. So the source's rules read and write as they did.
One extra row marks the columns that the sliding rows may use. In a second, a slide leaves a marker that says where
to come back to and how to go on, so that all states share the rules that slide.
"""

from cka.core.terms import ONE
from cka.machines.convert.builder import Builder, Key
from cka.machines.model.machines import ANY, BLANK, TICK, Machine, Rule

_Slide = tuple[int, int]  # a row, and the direction in which its symbols go


def _slides_of(rule: Rule) -> tuple[_Slide, ...]:
    gaps = [rule.move - move for move in rule.moves]
    return tuple((row, gap // abs(gap)) for row, gap in enumerate(gaps) for _ in range(abs(gap)))


class _Conversion:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._out = Builder(machine, self._state(0))
        self._used = self._out.symbol("used")
        self._uses, self._markers = machine.rows, machine.rows + 1  # the two extra rows
        self._errands: dict[tuple[tuple[_Slide, ...], int], Key] = {}
        self._slides: set[_Slide] = set()

    def _state(self, number: int) -> Key:
        return (self._machine.states[number], None)

    def _do(self, source: Key, reads: dict[int, int], writes: dict[int, int], move: int, target: Key) -> None:
        rows = range(self._machine.rows + 2)
        before, after = (tuple(cells.get(row, ANY) for row in rows) for cells in (reads, writes))
        self._out.do(source, before, after, move, target)

    def _after(self, slides: tuple[_Slide, ...], target: int) -> Key:
        """The state that makes these slides, and then goes on as the source does from `target`."""
        following = self._state(target)
        for first in reversed(range(len(slides))):
            if (errand := (slides[first:], target)) not in self._errands:
                number, (row, direction) = len(self._errands), slides[first]
                start = self._errands[errand] = ("slide", number)
                marker = self._out.symbol(f"then{number}")
                marks = {self._uses: self._used, self._markers: marker}
                self._do(start, {}, marks, -direction, self._slide(row, direction))
                self._do(_back(direction), {self._markers: marker}, {self._markers: BLANK}, 0, following)
            following = self._errands[errand]
        return following

    def _slide(self, row: int, direction: int) -> Key:
        """Go to the end that the symbols leave, carry each to the next column, and come back to the marker."""

        def carrying(symbol: int) -> Key:
            return ("carry", row + 1, _side(direction), symbol)

        start = ("start", row + 1, _side(direction))
        if (row, direction) in self._slides:
            return start
        inside, outside = {self._uses: self._used}, {self._uses: BLANK}
        if all(direction != other for _, other in self._slides):
            self._do(_back(direction), {self._markers: BLANK}, {}, -direction, _back(direction))
        self._slides.add((row, direction))
        self._do(start, inside, {}, -direction, start)
        self._do(start, outside, {}, direction, carrying(BLANK))
        symbols = range(len(self._machine.symbols))
        for held in symbols:
            for met in symbols:
                self._do(carrying(held), inside | {row: met}, {row: held}, direction, carrying(met))
            last = {} if held == BLANK else inside | {row: held}
            self._do(carrying(held), outside, last, -direction, _back(direction))
        return start

    def run(self) -> Machine:
        machine, out = self._machine, self._out
        for rule in machine.rules:
            out.add(
                rule._replace(
                    source=out.state(self._state(rule.source)),
                    target=out.state(self._after(_slides_of(rule), rule.target)),
                    changes=(*rule.changes, (self._uses, self._used)),
                    label=TICK if rule.label is ONE else rule.label,
                    moves=(),
                )
            )
        finals = tuple(sorted(out.state(self._state(final)) for final in machine.finals))
        return out.machine(self._state(0), machine.rows + 2, True)._replace(finals=finals, independent=False)


def _side(direction: int) -> str:
    return "R" if direction > 0 else "L"


def _back(direction: int) -> Key:
    return ("back", _side(-direction))


def to_one_column(machine: Machine) -> Machine:
    return _Conversion(machine).run()


def slow_down(machine: Machine) -> str:
    """A bound for n steps. Each step and each slide uses at most one more column, and a slide crosses them thrice."""
    slides = max((len(_slides_of(rule)) for rule in machine.rules), default=0)
    return f"n + {3 * slides}*n*({slides + 1}*n + 2)" if slides else "n"
