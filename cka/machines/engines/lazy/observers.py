"""The things that can be asked of an input, each as an automaton that reads it.

What an observer has compared it forgets, but for the state of the comparison. An expression cannot be evaluated
a symbol at a time, so for one the whole input is kept, and nothing merges.
"""

from collections.abc import Callable, Sequence
from typing import Final, NamedTuple, Protocol

from cka.machines.engines.lazy.configurations import ACCEPTED, STUCK
from cka.machines.engines.lazy.reader import END, Reader, Thread
from cka.machines.engines.lazy.search import Observer, ObserverState

_WRONG: Final = -1  # the state of a comparison that has failed, whatever follows


class Automaton(Protocol):
    """A deterministic one over characters. It starts at 0, and no state is negative."""

    def after(self, state: int, char: str, /) -> int: ...

    def accepts(self, state: int, /) -> bool: ...

    def is_dead(self, state: int, /) -> bool: ...


class Exactly(NamedTuple):
    """The automaton of one text. A state is the length that has been matched."""

    text: str

    def after(self, state: int, char: str) -> int:
        return state + 1 if self.text.startswith(char, state) else len(self.text) + 1

    def accepts(self, state: int) -> bool:
        return state == len(self.text)

    def is_dead(self, state: int) -> bool:
        return state > len(self.text)


def _compared(automaton: Automaton, state: int, text: str) -> int:
    for char in text:
        if state == _WRONG or automaton.is_dead(state := automaton.after(state, char)):
            return _WRONG
    return state


def _with_output(thread: Thread, output: str) -> Thread:
    if output == thread.configuration.output:
        return thread
    return Thread(thread.configuration._replace(output=output), thread.steps, thread.choices)


class Membership(NamedTuple):
    """The input is in a language, or is not: that of the automaton's words of which the `test` is true."""

    automaton: Automaton | None
    test: Callable[[str], bool] | None
    inside: bool

    def start(self) -> ObserverState:
        return ObserverState((0, ""))

    def after(self, view: ObserverState, char: str) -> Sequence[ObserverState]:
        automaton, test = self.automaton, self.test
        state = view.state if automaton is None else _compared(automaton, view.state, char)
        if state == _WRONG:
            return [] if self.inside else [ObserverState(None, state=_WRONG)]
        if char != END:
            text = "" if test is None else view.text + char
            return [ObserverState((state, text), state=state, text=text)]
        is_member = (automaton is None or automaton.accepts(state)) and (test is None or test(view.text))
        return [view] if is_member == self.inside else []


class SomeRun(NamedTuple):
    """Some run hits the reader's target. A view follows one run."""

    reader: Reader

    def start(self) -> ObserverState:
        return self._view(Thread())

    def after(self, view: ObserverState, char: str) -> Sequence[ObserverState]:
        return [self._view(thread) for thread in self.reader.after(view.threads, char)]

    def _view(self, thread: Thread) -> ObserverState:
        return ObserverState(self.reader.key(thread), (self.reader.cost(thread),), (thread,))


class NoRun(NamedTuple):
    """No run hits the reader's target. A view follows all that still may, and is better the worse they are."""

    reader: Reader

    def start(self) -> ObserverState:
        return self._view([Thread()])

    def after(self, view: ObserverState, char: str) -> Sequence[ObserverState]:
        threads = self.reader.after(view.threads, char)
        return [] if any(thread.has_hit for thread in threads) else [self._view(threads)]

    def _view(self, threads: list[Thread]) -> ObserverState:
        threads.sort(key=lambda thread: (thread.configuration, thread.steps))
        costs = tuple(-self.reader.cost(thread) for thread in threads)
        return ObserverState(tuple(map(self.reader.key, threads)), costs, threads)


class OutputOutside(NamedTuple):
    """Some run accepts, with an output that the automaton does not."""

    reader: Reader
    automaton: Automaton

    def start(self) -> ObserverState:
        return self._view(Thread(), 0)

    def after(self, view: ObserverState, char: str) -> Sequence[ObserverState]:
        views = [self._view(thread, view.state) for thread in self.reader.after(view.threads, char)]
        if char != END:
            return views
        return [each for each in views if each.state == _WRONG or not self.automaton.accepts(each.state)]

    def _view(self, thread: Thread, state: int) -> ObserverState:
        state = _compared(self.automaton, state, thread.configuration.output)
        thread = _with_output(thread, "")
        return ObserverState((self.reader.key(thread), state), (self.reader.cost(thread),), (thread,), state)


class OutputFails(NamedTuple):
    """Some run accepts, with an output that fails a test of the input and the output."""

    reader: Reader
    is_right: Callable[[str, str], bool]

    def start(self) -> ObserverState:
        return self._view(Thread(), "")

    def after(self, view: ObserverState, char: str) -> Sequence[ObserverState]:
        threads = self.reader.after(view.threads, char)
        if char == END:
            threads = [each for each in threads if not self.is_right(view.text, each.configuration.output)]
        return [self._view(thread, view.text + char) for thread in threads]

    def _view(self, thread: Thread, text: str) -> ObserverState:
        return ObserverState(
            (self.reader.key(thread), text), (self.reader.cost(thread),), (thread,), text=text
        )


class EndingsDiffer(NamedTuple):
    """A run of each of two machines halts, and just one accepts, or both do with different outputs."""

    mine: Reader
    theirs: Reader

    def start(self) -> ObserverState:
        return self._view(Thread(), Thread(), 0)

    def after(self, view: ObserverState, char: str) -> Sequence[ObserverState]:
        ones = self.mine.after(view.threads[:1], char)
        others = self.theirs.after(view.threads[1:], char) if ones else []
        views = [
            self._view(one, other, view.state)
            for one in ones
            for other in others
            if not one.configuration.state == other.configuration.state == STUCK
        ]
        return [each for each in views if char != END or self._differ(each)]

    @staticmethod
    def _differ(view: ObserverState) -> bool:
        one, other = (thread.configuration for thread in view.threads)
        return view.state == _WRONG or not one.state == other.state == ACCEPTED or one.output != other.output

    def _view(self, one: Thread, other: Thread, state: int) -> ObserverState:
        """Only the lead of one output over the other is kept, and not even that once it cannot matter."""
        first, second = one.configuration.output, other.configuration.output
        shared = min(len(first), len(second))
        is_one_stuck = STUCK in (one.configuration.state, other.configuration.state)
        if state == _WRONG or is_one_stuck or first[:shared] != second[:shared]:
            state, first, second = _WRONG, "", ""  # now they differ unless both are stuck
        one, other = _with_output(one, first[shared:]), _with_output(other, second[shared:])
        key = (self.mine.key(one), self.theirs.key(other), state)
        return ObserverState(key, (self.mine.cost(one), self.theirs.cost(other)), (one, other), state)


def keeps_input(observer: Observer) -> bool:
    return isinstance(observer, OutputFails) or (
        isinstance(observer, Membership) and observer.test is not None
    )
