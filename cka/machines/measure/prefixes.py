"""The inputs of one length that match a pattern, spelt out a symbol at a time."""

from cka.machines.model.deadlines import Deadline
from cka.machines.model.patterns import Pattern
from cka.machines.semantics.patterns import matcher_of

_MOST_RESTS = 1_200_000
_MOST_STATES = 100_000  # of the pattern's automaton, which numbers them as it makes them
# What may still come of an input: the state of the pattern's automaton, and how many symbols.
Rest = tuple[int, int]
NOTHING: Rest = (0, 0)


class OutOfRoom(Exception):
    pass


class Prefixes:
    def __init__(self, alphabet: str, pattern: Pattern | None, deadline: Deadline) -> None:
        self._alphabet = alphabet
        self._matcher = None if pattern is None else matcher_of(pattern)
        self._deadline = deadline
        self._possible: dict[Rest, bool] = {}

    def has_input(self, length: int) -> bool:
        return self._is_possible((0, length))

    def following(self, rest: Rest) -> list[tuple[str, Rest]]:
        """The symbols that may come next, each with the rest after it. Each leads to a whole input."""
        nexts = zip(self._alphabet, self._after(rest), strict=True)
        return [(char, after if after[1] else NOTHING) for char, after in nexts if self._is_possible(after)]

    def completed(self, prefix: str, length: int) -> str:
        """The first input of this length that begins so."""
        rest, chars = (0, length), list(prefix)
        for char in prefix:
            rest = self._after(rest)[self._alphabet.index(char)]
        while rest[1]:
            char, rest = self.following(rest)[0]
            chars.append(char)
        return "".join(chars)

    def _after(self, rest: Rest) -> list[Rest]:
        state, count = rest
        if state > _MOST_STATES:
            raise OutOfRoom
        return [
            (self._matcher.after(state, char) if self._matcher else 0, count - 1) for char in self._alphabet
        ]

    def _is_possible(self, start: Rest) -> bool:
        """Depth first, and only until one way to a match is found."""
        if self._matcher is None:
            return bool(self._alphabet) or not start[1]
        possible, stack = self._possible, [start]
        while start not in possible:
            self._deadline.check()
            if len(possible) > _MOST_RESTS:
                possible.clear()
                raise OutOfRoom
            state, count = rest = stack[-1]
            if not count or self._matcher.is_dead(state):
                possible[stack.pop()] = self._matcher.accepts(state)
                continue
            candidate = next((after for after in self._after(rest) if possible.get(after, True)), None)
            if candidate is None or candidate in possible:
                possible[stack.pop()] = candidate is not None
            else:
                stack.append(candidate)
        return possible[start]
