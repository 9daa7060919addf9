"""JFLAP's regular expressions, as automata with empty moves.

One pass, with a stack of the open brackets. Each factor runs from a first state to a last, both its own.
A star leads back from the last to the first, and leaves from the first: no other move of the factor enters that
state, so a run is there only after whole rounds.
"""

from dataclasses import dataclass

from cka.language.source import SourceError
from cka.machines.read.formats.acceptors import Automaton, Move

_LONGEST = 20_000
_EMPTY_WORDS = "!λ"


@dataclass
class _Group:
    opened: int  # the place of its bracket in the expression
    entry: str
    exit: str
    end: str  # of the factors so far in its latest choice; the entry if there are none


class _Builder:
    def __init__(self, place: int) -> None:
        self.automaton = Automaton(place)

    def state(self) -> str:
        self.automaton.states.append(f"q{len(self.automaton.states)}")
        return self.automaton.states[-1]

    def join(self, source: str, target: str, reads: str = "") -> None:
        self.automaton.add(Move(source, target, reads), self.automaton.place)

    def open(self, at: int) -> _Group:
        entry = self.state()
        return _Group(at, entry, self.state(), entry)

    def end_choice(self, group: _Group, at: int) -> None:
        if group.end == group.entry:
            raise self.fault(at, "an operand is missing; `+` is choice, and the empty word is `!`")
        self.join(group.end, group.exit)
        group.end = group.entry

    def append(self, group: _Group, first: str, last: str, is_starred: bool) -> None:
        self.join(group.end, first)
        if is_starred:
            self.join(last, first)
            last = self.state()
            self.join(first, last)
        group.end = last

    def fault(self, at: int, problem: str) -> SourceError:
        return SourceError(self.automaton.place, f"at character {at + 1} of this expression, {problem}")


def expression_automaton(text: str, place: int) -> Automaton:
    if len(text) > _LONGEST:
        raise SourceError(place, f"this expression is over the limit of {_LONGEST:,} characters")
    builder = _Builder(place)
    groups = [builder.open(0)]
    for at, char in enumerate(text):
        is_starred = text.startswith("*", at + 1)
        if char == "(":
            groups.append(builder.open(at))
        elif char == ")":
            if len(groups) == 1:
                raise builder.fault(at, "a `)` closes nothing; remove it or add a `(`")
            inner = groups.pop()
            builder.end_choice(inner, at)
            builder.append(groups[-1], inner.entry, inner.exit, is_starred)
        elif char == "+":
            builder.end_choice(groups[-1], at)
        elif char != "*":
            first, last = builder.state(), builder.state()
            builder.join(first, last, "" if char in _EMPTY_WORDS else char)
            builder.append(groups[-1], first, last, is_starred)
        elif groups[-1].end == groups[-1].entry:
            raise builder.fault(at, "a `*` has nothing before it to repeat")
    if len(groups) > 1:
        raise builder.fault(groups[-1].opened, "a `(` is never closed; add a `)`")
    builder.end_choice(groups[0], len(text))
    builder.automaton.start, builder.automaton.finals = groups[0].entry, {groups[0].exit}
    return builder.automaton
