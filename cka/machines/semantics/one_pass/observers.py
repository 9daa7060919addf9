"""Automata that go along with one path of a transducer, and say whether it is what a question seeks.

An observer with a limit on what it remembers answers `maybe` beyond it, which is never taken for `no`.
"""

from collections.abc import Hashable
from typing import Any, Literal, NamedTuple

from cka.machines.model.patterns import Pattern
from cka.machines.semantics.one_pass.linear import Form
from cka.machines.semantics.one_pass.places import END, Move, Transducer
from cka.machines.semantics.one_pass.sources import Letter
from cka.machines.semantics.patterns import matcher_of
from cka.machines.semantics.runs import Target

Answer = Literal["yes", "no", "maybe"]


class Observer:
    """This one remembers nothing and finds nothing."""

    start: Hashable = 0

    def __init__(self, transducer: Transducer) -> None:
        self.transducer = transducer

    def moved(self, memory: Any, move: Move[int]) -> Hashable | None:
        """None drops the path."""
        return memory  # type: ignore[no-any-return]

    def read(self, memory: Any, letter: Letter) -> Hashable:
        return memory  # type: ignore[no-any-return]

    def has_found(self, node: int, memory: Any) -> bool:
        """Whether the answer is `yes`, however the input goes on."""
        return False

    def answer(self, node: int, memory: Any) -> Answer:
        """For a path that has ended, after the whole input."""
        return "no"

    def _accepts(self, node: int) -> bool:
        return self.transducer.nodes[node].end == "accepted"


class Hits(Observer):
    """Seeks a run that hits the target within the bound. It remembers the monitor's state and the time."""

    start = (0, 0)

    def __init__(self, transducer: Transducer, target: Target, bound: int | None) -> None:
        super().__init__(transducer)
        self._target = target
        self._bound = bound

    def moved(self, memory: tuple[int, int], move: Move[int]) -> tuple[int, int] | None:
        watched, time = memory
        if self._bound is not None and (time := time + move.steps) > self._bound:
            return None
        following = self._target.after(watched, move.label)
        return None if following is None else (following, time)

    def has_found(self, node: int, memory: tuple[int, int]) -> bool:
        (watched, time), here = memory, self.transducer.nodes[node]
        is_early = self._target.when == "running" and time != self._bound
        return not is_early and self._target.is_hit(here.end, here.state, watched)


class Endless(Observer):
    """Seeks a run that never halts. As an input is finite, such a run ends up moving without reading."""

    def has_found(self, node: int, memory: int) -> bool:
        return node not in self.transducer.ranks


class Late(Observer):
    """Seeks a run that may take over `rate * n + grace` steps. It remembers the steps to spare, or fewer."""

    def __init__(self, transducer: Transducer, rate: int, grace: int, slack: int) -> None:
        super().__init__(transducer)
        self.start = grace
        self._rate = rate
        self._least, self._most = -slack * rate, grace + slack * rate

    def moved(self, memory: int, move: Move[int]) -> int:
        return memory - move.steps

    def read(self, memory: int, letter: Letter) -> int:
        return memory if letter.char == END else min(memory + self._rate, self._most)

    def has_found(self, node: int, memory: int) -> bool:
        return memory < self._least

    def answer(self, node: int, memory: int) -> Answer:
        return "yes" if memory < 0 else "no"


class OtherText(Observer):
    """Seeks an accepting run with another output. It remembers how much of the text is written, or -1."""

    def __init__(self, transducer: Transducer, text: str) -> None:
        super().__init__(transducer)
        self._text = text

    def moved(self, memory: int, move: Move[int]) -> int:
        return memory + len(move.output) if memory >= 0 and self._text.startswith(move.output, memory) else -1

    def answer(self, node: int, memory: int) -> Answer:
        return "yes" if self._accepts(node) and memory != len(self._text) else "no"


class Unmatched(Observer):
    """Seeks an accepting run whose output does not match."""

    def __init__(self, transducer: Transducer, pattern: Pattern) -> None:
        super().__init__(transducer)
        self._matcher = matcher_of(pattern)

    def moved(self, memory: int, move: Move[int]) -> int:
        for char in move.output:
            memory = self._matcher.after(memory, char)
        return memory

    def answer(self, node: int, memory: int) -> Answer:
        return "yes" if self._accepts(node) and not self._matcher.accepts(memory) else "no"


class OtherConstant(Observer):
    """Seeks an accepting run whose output, highest bit first, is another number. It remembers the number, or -1."""

    def __init__(self, transducer: Transducer, number: int) -> None:
        super().__init__(transducer)
        self._number = number

    def moved(self, memory: int, move: Move[int]) -> int:
        for char in move.output:
            fits = memory >= 0 and char in "01" and 2 * memory + int(char) <= self._number
            memory = 2 * memory + int(char) if fits else -1
        return memory

    def answer(self, node: int, memory: int) -> Answer:
        return "yes" if self._accepts(node) and (memory < 0 or memory != self._number) else "no"


class Delay(NamedTuple):
    """What one of two texts has beyond the other, while they are written side by side."""

    side: int = 0
    text: str = ""
    differ: Answer = "no"

    def after(self, side: int, text: str) -> "Delay":
        if self.differ != "no" or not text:
            return self
        if side == self.side:
            return Delay(side, self.text + text)
        if self.text.startswith(text):
            rest = self.text[len(text) :]
            return Delay(self.side, rest) if rest else Delay()
        return Delay(side, text[len(self.text) :]) if text.startswith(self.text) else Delay(differ="yes")


class _Sum(NamedTuple):
    carry: int
    delay: Delay = Delay()
    padded: bool = False  # the side that leads may only add zeros, which are not remembered


class OtherValue(Observer):
    """Seeks an accepting run whose output, lowest bit first, is not the form's value.

    Each group of bits, with the carry, gives one bit of the value. Those bits are side 0, and the output is side 1.
    """

    def __init__(self, transducer: Transducer, form: Form, slack: int) -> None:
        super().__init__(transducer)
        self.start = _Sum(form.constant)
        self._form = form
        self._slack = slack

    def moved(self, memory: _Sum, move: Move[int]) -> _Sum:
        if move.output.strip("01"):
            return _Sum(0, Delay(differ="yes"))
        return self._with(memory, 1, move.output)

    def read(self, memory: _Sum, letter: Letter) -> _Sum:
        if letter.char == END:
            if memory.carry < 0:
                return _Sum(0, Delay(differ="yes"))
            return self._with(memory._replace(carry=0), 0, f"{memory.carry:b}"[::-1])
        if not letter.group:
            return memory
        total = memory.carry + self._form.of_bits(letter.group)
        return self._with(memory._replace(carry=total >> 1), 0, str(total & 1))

    def _with(self, memory: _Sum, side: int, bits: str) -> _Sum:
        carry, delay, padded = memory
        if delay.differ != "no":
            return _Sum(0, delay)
        if not padded:
            delay = delay.after(side, bits)
            return _Sum(carry, delay, padded=len(delay.text) > self._slack)
        owed = "" if side == delay.side else delay.text
        if not owed.ljust(len(bits), "0").startswith(bits):
            return _Sum(0, Delay(differ="maybe"))
        return memory if side == delay.side else _Sum(carry, Delay(delay.side, owed[len(bits) :]), padded)

    def answer(self, node: int, memory: _Sum) -> Answer:
        if not self._accepts(node):
            return "no"
        return "yes" if "1" in memory.delay.text else memory.delay.differ
