"""A classical machine as one that copies its input to row 1, runs, and then outputs that row.

An extra row marks the columns that have been used, so that their ends can be found. A blank between two
symbols of the output is written as the symbol `"_"`, which is how the classical machine's output shows it.
"""

from cka.core.terms import ONE
from cka.machines.convert.builder import Builder, Key
from cka.machines.model.machines import ANY, BLANK, TICK, Machine, Rule, Word


class _Conversion:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._out = Builder(machine, ("load",))
        self._used = self._out.symbol("used")
        self._erased: set[Key] = set()
        self._here = self._out.symbol("here") if any(rule.erases for rule in machine.rules) else ANY

    def _column(self, first: int = ANY, mark: int = ANY) -> Word:
        return (first, *[ANY] * (self._machine.rows - 1), mark)

    def _on(self, state: str, first: int, mark: int, move: int, target: str | Key, writes: Word = ()) -> None:
        key = (target,) if isinstance(target, str) else target
        self._out.do((state,), self._column(first, mark), writes or self._column(), move, key)

    def _state(self, number: int) -> Key:
        return (self._machine.states[number], None)

    def _load(self) -> None:
        out, used = self._out, self._used
        out.add(Rule(0, out.state(("loaded",)), "read"))
        for symbol in self._machine.alphabet:
            self._on("loaded", symbol, ANY, 1, "load", self._column(mark=used))
        self._on("loaded", BLANK, ANY, -1, "rewind")
        self._on("rewind", ANY, used, -1, "rewind")
        self._on("rewind", ANY, BLANK, 1, self._state(0))

    def _erase(self, target: int, move: int) -> Key:
        """Look for a mark on the side of the move, come back, and move only if there was one."""
        out, rows, keep = self._out, self._machine.rows, self._column()
        look, found, none = (
            (self._machine.states[target], word, "LSR"[move + 1]) for word in ("look", "found", "none")
        )
        if look not in self._erased:
            self._erased.add(look)
            out.do(look, (*[BLANK] * rows, self._used), keep, move, look)
            out.do(look, (*[BLANK] * rows, BLANK), keep, -move, none)
            for row in range(rows):
                for symbol in range(1, len(self._machine.symbols)):
                    out.do(look, (*[BLANK] * row, symbol, *[ANY] * (rows - row)), keep, -move, found)
            for back, last in ((found, move), (none, 0)):
                out.do(back, self._column(mark=self._used), keep, -move, back)
                out.do(
                    back,
                    self._column(mark=self._here),
                    self._column(mark=self._used),
                    last,
                    self._state(target),
                )
        return look

    def _output(self) -> None:
        out, used, on = self._out, self._used, self._on
        on("right", ANY, used, 1, "right")
        on("right", ANY, BLANK, -1, "trim")
        on("trim", BLANK, used, -1, "trim", self._column(mark=BLANK))
        on("trim", BLANK, BLANK, 0, "done")
        for symbol in range(1, len(self._machine.symbols)):
            on("trim", symbol, ANY, -1, "left")
        on("left", ANY, used, -1, "left")
        on("left", ANY, BLANK, 1, "skip")
        on("skip", BLANK, ANY, 1, "skip")
        for state in ("skip", "emit"):
            out.add(Rule(out.state((state,)), out.state(("next",)), "write"))
        on("next", ANY, ANY, 1, "emit")
        on("emit", BLANK, used, 0, "emit", self._column(out.symbol("_", fresh=False)))
        on("emit", BLANK, BLANK, 0, "done")

    def run(self) -> Machine:
        machine, out = self._machine, self._out
        self._load()
        for rule in machine.rules:
            looks = rule.erases and rule.move
            target = self._erase(rule.target, rule.move) if looks else self._state(rule.target)
            changes = (*rule.changes, (machine.rows, self._here if looks else self._used))
            source, label = out.state(self._state(rule.source)), TICK if rule.label is ONE else rule.label
            out.add(Rule(source, out.state(target), "do", rule.tests, changes, rule.move, False, label))
        for final in machine.finals:
            out.do(self._state(final), self._column(), self._column(mark=self._used), 1, ("right",))
        self._output()
        return out.machine(("done",), machine.rows + 1, False)


def to_step(machine: Machine) -> Machine:
    return _Conversion(machine).run()
