"""Templates become plain syntax: each family is written out, and each formula is replaced by its value.

The walk goes by the fields of the nodes, so it needs no case for a new kind of node. Every node that it makes starts
at an `ExpandedOffset`, so an error that is found later can say which values were in force.
"""

import re
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import fields
from functools import cache
from typing import Any, TypeVar, cast

from cka.core.limits import DEFAULT_TIMEOUT, MAX_SUBTERMS
from cka.core.terms.recursion import Asking, Walk, recurse
from cka.language import syntax
from cka.language.elaboration.expressions.masking import NAME_PATTERN, TEXT_PATTERN
from cka.language.elaboration.families.expansion_size import Repeated, SizeEstimate
from cka.language.elaboration.families.numbers import Numbers, evaluate, natural, passes, refuse_empty_ranges
from cka.language.elaboration.families.written_out import simplified
from cka.language.source import ExpandedOffset, SourceError

T = TypeVar("T")
N = TypeVar("N", bound=syntax.Node)
_Task = tuple[syntax.Node, Numbers]
_MOST_IN_A_FILE = 5 * MAX_SUBTERMS  # as much as a file of the largest size can hold
_LEAST_SECONDS = 1  # a shorter timeout would refuse ordinary families
# A loop whose first rounds have made so many nodes is judged by them, with a margin for rounds that get smaller.
_SAMPLE, _SAMPLE_ROUNDS, _MARGIN = 100_000, 4, 4
# Formulas in braces, and before them what is passed over: escapes and classes, or names and quoted text.
_IN_PATTERN = re.compile(r"\\N\{[^}]*\}|\\.|\[(?:\\.|[^\]\\])*\]|\{(?![0-9]*,?[0-9]*\})([^{}]*)\}")
_IN_EXPRESSION = re.compile(NAME_PATTERN.pattern + "|" + TEXT_PATTERN.pattern + r"|\{([^{}]+)\}")


class TemplateExpander:
    """It counts the nodes that one file's templates expand to."""

    def __init__(self, timeout: float = DEFAULT_TIMEOUT) -> None:
        """Each declaration may take `timeout` seconds to expand."""
        self._timeout = max(timeout, _LEAST_SECONDS)
        self._estimate = SizeEstimate()
        self._checked: set[Repeated] = set()  # those with no empty range in plain numbers at any depth
        self._made = 0
        self.begin_declaration()
        self.checkpoint: Callable[[], None] = lambda: None  # it may end a long expansion by raising

    def begin_declaration(self) -> None:
        self._limit = min(self._made + MAX_SUBTERMS, _MOST_IN_A_FILE)
        self._deadline = time.monotonic() + self._timeout

    def charge(self, count: int, place: int) -> None:
        self.checkpoint()
        if time.monotonic() > self._deadline:
            message = (
                f"expanding this takes over {self._timeout:g} s; make it smaller, or allow more --timeout"
            )
            raise ExpansionTooLarge(place, message)
        self._require_room(count, place)
        self._made += count

    @property
    def room(self) -> int:
        return self._limit - self._made

    def too_large(self, place: int) -> "ExpansionTooLarge":
        most, whose = (
            (_MOST_IN_A_FILE, "file") if self._limit == _MOST_IN_A_FILE else (MAX_SUBTERMS, "declaration")
        )
        return ExpansionTooLarge(place, f"written out, this {whose} is over the limit of {most:,} subterms")

    def _require_room(self, count: int, place: int) -> None:
        if self._made + count > self._limit:
            raise self.too_large(place)

    def plain(self, written: N | syntax.Template[N], numbers: Numbers) -> N:
        if isinstance(written, syntax.Template):
            return self.expand(written.inner, numbers)
        return self.expand(written, numbers) if numbers else written

    def expand(self, written: N, numbers: Numbers) -> N:
        task: _Task = (written, numbers)
        return cast(N, recurse(task, self._node))

    def rounds(self, family: Repeated, numbers: Numbers) -> Iterator[Numbers]:
        """The numbers in force in each round of a family. One that would be too large is refused early."""
        ranges = family.ranges
        if family not in self._checked:
            refuse_empty_ranges(ranges)
        size = self._estimate.size(family, numbers, self.room)
        self._require_room(size, ExpandedOffset(ranges[0].start, numbers))
        stack = [self._values(ranges[0], numbers)]
        has_round = False
        while stack:
            values = next(stack[-1], None)
            if values is None:
                stack.pop()
            elif len(stack) == len(ranges):
                has_round = True
                yield values
            else:
                stack.append(self._values(ranges[len(stack)], values))
        if not has_round and family not in self._checked:
            refuse_empty_ranges([family])
            self._checked.add(family)

    def require_room_for(self, bodies: Iterable[tuple[syntax.Node, Numbers]], place: int) -> None:
        """Refuse now if there is no room for the families in these, which are all about to be expanded."""
        size = 0
        for body, numbers in bodies:
            for family in self._estimate.families_in(body):
                size += self._estimate.size(family, numbers, self.room - size)
                self._require_room(size, place)

    def _values(self, over: syntax.Range, numbers: Numbers) -> Iterator[Numbers]:
        low, high = evaluate(over.low, numbers), evaluate(over.high, numbers)
        place = ExpandedOffset(over.start, numbers)
        for value in self.paced(range(low, high + 1), place):
            made = self._made
            if passes(over, inner := numbers.with_index(over.variable, value)):
                yield inner
            if self._made == made:
                self.charge(1, place)

    def paced(self, items: Sequence[T], place: int) -> Iterator[T]:
        """The items, while the cheapest so far promises room for the rest. This sees into definitions."""
        before, cheapest = self._made, self._limit
        for done, item in enumerate(items):
            made = self._made
            if done >= _SAMPLE_ROUNDS and made - before > _SAMPLE:
                self._require_room(cheapest * (len(items) - done) // _MARGIN, place)
            yield item
            cheapest = min(cheapest, self._made - made)

    def _node(self, task: _Task) -> Walk[_Task, syntax.Node]:
        written, numbers = task
        if isinstance(written, syntax.Word):
            return self._word(written, numbers)
        kind: type = type(written)
        parts: list[object] = []
        for name in _parts_of(kind):
            part = getattr(written, name)
            if isinstance(part, syntax.Node):
                part = yield part, numbers
            elif isinstance(part, list):
                part = yield from self._items(part, numbers)
            parts.append(part)
        start = ExpandedOffset(written.start, numbers)
        if not isinstance(written, syntax.Listed):
            self.charge(1, start)
        return simplified(kind(start, written.end, *parts), numbers)

    def _items(self, items: Sequence[syntax.Node], numbers: Numbers) -> Asking[_Task, Any, list[syntax.Node]]:
        found: list[syntax.Node] = []
        for item in items:
            if isinstance(item, syntax.Family):
                for values in self.rounds(item, numbers):
                    found += (yield syntax.Listed(item.start, item.end, item.items), values).items
            elif isinstance(item, syntax.Word):
                found.append(self._word(item, numbers))
            else:
                found.append((yield item, numbers))
        return found

    def _word(self, word: syntax.Word, numbers: Numbers) -> syntax.Word:
        start = ExpandedOffset(word.start, numbers)
        self.charge(1, start)
        if isinstance(word, syntax.Indexed):
            segments = (each if isinstance(each, str) else natural(each, numbers) for each in word.segments)
            return syntax.Name(start, word.end, "_".join(segments))
        if isinstance(word, syntax.Signed):
            return syntax.Number(start, word.end, str(evaluate(word.value, numbers)))
        if isinstance(word, syntax.Computed):
            return syntax.Number(start, word.end, natural(word.value, numbers))
        if isinstance(word, syntax.Interpolated):
            text, start.shrinkings = _interpolated(word, numbers)
            return syntax.String(start, word.end, text)
        return type(word)(start, word.end, word.text)


class ExpansionTooLarge(SourceError):
    """An expansion is past the limit, so the rest of its declaration is not worth reading."""


@cache
def _parts_of(kind: type) -> list[str]:
    return [field.name for field in fields(kind)][2:]


def _interpolated(word: syntax.Interpolated, numbers: Numbers) -> tuple[str, list[tuple[int, int]]]:
    """The text with values for its formulas, and its `ExpandedOffset.shrinkings`."""
    shrinkings: list[tuple[int, int]] = []
    shrunk = 0

    def digits(formula: str, at: int) -> str:
        start, text = word.start + 1 + at + len(formula) - len(formula.lstrip()), formula.strip()
        return natural(syntax.Formula(start, start + len(text), text), numbers)

    def number(match: re.Match[str]) -> str:
        return match[0] if match[1] is None else digits(match[1], match.start(1))

    def count(match: re.Match[str]) -> str:
        if match[1] is None:
            return match[0]
        least, comma, most = match[1].partition(",")
        if not comma:
            return f"{{{number(match)}}}"
        low = digits(least, match.start(1)) if least.strip() else ""
        high = digits(most, match.end(1) - len(most)) if most.strip() else ""
        return f"{{{low},{high}}}"

    def replaced(match: re.Match[str]) -> str:
        nonlocal shrunk
        text = count(match) if word.keeps_braces else number(match)
        if by := len(match[0]) - len(text):
            shrunk += by
            shrinkings.append((word.start + 1 + match.end() - shrunk, by))
        return text

    return (_IN_PATTERN if word.keeps_braces else _IN_EXPRESSION).sub(replaced, word.text), shrinkings
